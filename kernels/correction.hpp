// Step 4: the corrections of flux, velocity and pressure.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// F -= S . grad phi, cross terms included
template <class Coefficients, class Value>
void correct_flux(const Coefficients& k, const Extents& cells, const Array<Value>& phi, const Vectors& flux) {
  for_each_face<Coefficients::kDim>(
      {"correct flux", std::max(k.bytes(), sizeof(Value)) + 2 * kRealBytes * Coefficients::kDim}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        flux(c.slot, m) -= diffusive_flux(k, c, m, [&](const Cell& at) { return phi(at.slot); });
      });
}

// u -= G phi and P += pressure_scale phi. Returns the change of velocity.
template <class Metrics, class Value>
PendingChange correct_velocity(const Metrics& g, const Extents& cells, const Array<Value>& phi, Real pressure_scale,
                               const Vectors& velocity, const Scalars& pressure) {
  return reduce_cells<Change>(
      {"correct velocity",
       sizeof(Value) + 2 * kRealBytes * (Metrics::kDim + 1) + Metrics::kAreaBytes + Metrics::kVolumeBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        const auto widened = [&](int slot) { return static_cast<Real>(phi(slot)); };
        Change totals;
        SKEWFLOW_EACH(a, Metrics::kDim) {
          const Real change = g.inverse_volume(c) * volume_times_gradient(g, c, a, widened);
          velocity(c.slot, a) -= change;
          count_change(change, totals);
        }
        pressure(c.slot) += pressure_scale * widened(c.slot);
        return totals;
      });
}

// P -= viscosity laplacian(phi), where -V laplacian(phi) is `rhs`: the pressure that holds G phi against stiff
// diffusion (Cahouet and Chabard 1988).
template <class Metrics, class Value>
void correct_viscous_pressure(const Metrics& g, const Extents& cells, const Array<Value>& rhs,
                              const StiffViscosity& viscosity, const Scalars& pressure) {
  for_each_cell(
      {"correct viscous pressure", sizeof(Value) + 2 * kRealBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { pressure(c.slot) += viscosity(c) * rhs(c.slot) * g.inverse_volume(c); });
}

// The same with at least the viscosity that doubles the correction of a checkerboard. Step 4 takes a pressure to act
// for all of dt, and a stabiliser with these weights lets a checkerboard act only for tau, so that would converge by
// tau / dt an iteration. More than twice would overshoot the longer waves, as would more than dt / 2 tau.
template <class Metrics, class Value>
void correct_rough_pressure(const Metrics& g, const Extents& cells, const Array<Value>& rhs,
                            const StiffViscosity& viscosity, const Components<float>& weights, Real inverse_dt,
                            const Scalars& pressure) {
  const std::size_t bytes =
      sizeof(Value) + 2 * kRealBytes + 4 * Metrics::kDim + Metrics::kVolumeBytes + Metrics::kLineBytes;
  for_each_cell(
      {"correct rough pressure", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real weighted = 0;
        Real all = 0;
        SKEWFLOW_EACH(m, Metrics::kDim) {
          weighted += weights(c.slot, m);
          all += g.weight(c, m);
        }
        const Real unit = inverse_dt / all;
        const Real added = 0.25F * (-math::max(-2 * unit, -0.5F / weighted) - unit);
        pressure(c.slot) += math::max(viscosity(c) * g.inverse_volume(c), added) * rhs(c.slot);
      });
}

// At a large pseudo time step, P += (1 / dt + convection - diffusion) phi: the pressure whose gradient the momentum
// equation turns into G phi. -V laplacian(phi) is `rhs`. A step below the stabiliser's own time would overshoot.
template <class Metrics, class Value>
void correct_steady_pressure(const Metrics& g, const Extents& cells, const Array<Value>& phi, const Array<Value>& rhs,
                             const Vectors& flux, const Scalars& stabiliser_time, Real dt, Real viscosity,
                             const Scalars& pressure) {
  for_each_cell(
      {"correct steady pressure",
       2 * sizeof(Value) + kRealBytes * Metrics::kDim + 3 * kRealBytes + Metrics::kVolumeBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        Real transport = viscosity * rhs(c.slot);
        SKEWFLOW_EACH(m, Metrics::kDim) {
          transport += math::max(flux(c.slot, m), 0) * (phi(c.slot) - phi(c.below(m))) +
                       math::max(-flux(c.above(m), m), 0) * (phi(c.slot) - phi(c.above(m)));
        }
        pressure(c.slot) += phi(c.slot) / math::max(dt, stabiliser_time(c.slot)) + transport * g.inverse_volume(c);
      });
}

}  // namespace skewflow::kernels
