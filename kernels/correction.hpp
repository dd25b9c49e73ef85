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

// u -= G phi and P += pressure_scale phi. Returns the largest change of velocity.
template <class Metrics, class Value>
PendingMax correct_velocity(const Metrics& g, const Extents& cells, const Array<Value>& phi, Real pressure_scale,
                            const Vectors& velocity, const Scalars& pressure) {
  return reduce_cells<Totals<0, 1>>(
      {"correct velocity",
       sizeof(Value) + 2 * kRealBytes * (Metrics::kDim + 1) + Metrics::kAreaBytes + Metrics::kVolumeBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        const auto widened = [&](int slot) { return static_cast<Real>(phi(slot)); };
        Real largest = 0;
        SKEWFLOW_EACH(a, Metrics::kDim) {
          const Real change = g.inverse_volume(c) * volume_times_gradient(g, c, a, widened);
          velocity(c.slot, a) -= change;
          largest = math::max(math::abs(change), largest);
        }
        pressure(c.slot) += pressure_scale * widened(c.slot);
        return Totals<0, 1>{{largest}};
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
