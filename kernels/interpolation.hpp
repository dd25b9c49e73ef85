// Step 3: the face fluxes from the cell velocities.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// F = A u
template <class Metrics>
void interpolate_directly(const Metrics& g, const Extents& cells, const Vectors& velocity, const Vectors& flux) {
  for_each_face<Metrics::kDim>(
      {"interpolate directly", 2 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) { flux(c.slot, m) = interpolated_flux(g, c, m, velocity); });
}

// F = A u - dt R q with q = P - theta p^n and R q = -(c_R d2q_R - c_L d2q_L) / 4
template <class Metrics>
void interpolate_weighted(const Metrics& g, const Extents& cells, const Vectors& velocity, const Scalars& pressure,
                          const Scalars& level_pressure, Real theta, Real dt, const Vectors& flux) {
  for_each_face<Metrics::kDim>(
      {"interpolate", 2 * kRealBytes * Metrics::kDim + 2 * kRealBytes + Metrics::kAreaBytes + Metrics::kLineBytes},
      cells, KOKKOS_LAMBDA(const Cell& c, int m) {
        const auto q = [&](int slot) { return pressure(slot) - theta * level_pressure(slot); };
        const Cell left = c.moved(m, -1);
        const Real jump = q(c.slot) - q(left.slot);
        const Real weighted = g.weight(c, m) * (q(c.above(m)) - q(c.slot) - jump) -
                              g.weight(left, m) * (jump - (q(left.slot) - q(left.below(m))));
        flux(c.slot, m) = interpolated_flux(g, c, m, velocity) + 0.25F * dt * weighted;
      });
}

// F = A u + (d_R - d_L) / 4 with d = weights d2P + standing
template <class Metrics>
void interpolate_with_weights(const Metrics& g, const Extents& cells, const Vectors& velocity, const Scalars& p,
                              const Components<float>& weights, const Components<float>& standing,
                              const Vectors& flux) {
  for_each_face<Metrics::kDim>(
      {"interpolate", (2 * kRealBytes + 8) * Metrics::kDim + kRealBytes + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        const Cell left = c.moved(m, -1);
        const Real jump = p(c.slot) - p(left.slot);
        const Real weighted = weights(c.slot, m) * (p(c.above(m)) - p(c.slot) - jump) -
                              weights(left.slot, m) * (jump - (p(left.slot) - p(left.below(m))));
        const Real kept = static_cast<Real>(standing(c.slot, m)) - standing(left.slot, m);
        flux(c.slot, m) = interpolated_flux(g, c, m, velocity) + 0.25F * (weighted + kept);
      });
}

// What the stabiliser acts on: a pressure, less the hydrostatic jumps across the faces if there are any.
struct StabilisedPressure {
  Scalars pressure;
  Vectors jumps;

  template <bool Hydrostatic>
  KOKKOS_FORCEINLINE_FUNCTION Real second_difference(const Cell& c, int m) const {
    const Real second = (pressure(c.above(m)) - pressure(c.slot)) - (pressure(c.slot) - pressure(c.below(m)));
    return Hydrostatic ? second - (jumps(c.above(m), m) - jumps(c.slot, m)) : second;
  }
};

// The stabiliser in two passes, for what the single one cannot do. First pass of a time step:
// d = s dt c (d2P - s theta d2p^n). Where diffusion is stiff, a pressure moves the fluid for only the share
// s = 1 / (1 + 4 D dt viscosity / h^2) of the step.
template <bool Hydrostatic, class Metrics>
void weigh_second_differences(const Metrics& g, const Extents& cells, const StabilisedPressure& midpoint,
                              const StabilisedPressure& level, Real theta, Real dt, const StiffViscosity& viscosity,
                              const Vectors& weighted) {
  constexpr int kDim = Metrics::kDim;
  const std::size_t bytes =
      kRealBytes * ((Hydrostatic ? 3 : 1) * kDim + 2) + Metrics::kLineBytes + Metrics::kVolumeBytes;
  for_each_cell(
      {"second differences", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real stiffness = 4 * kDim * dt * viscosity(c) * g.inverse_volume(c);
        SKEWFLOW_EACH(m, kDim) {
          const Real share = 1 / (1 + stiffness * g.weight(c, m));
          weighted(c.slot, m) = share * dt * g.weight(c, m) *
                                (midpoint.second_difference<Hydrostatic>(c, m) -
                                 share * theta * level.second_difference<Hydrostatic>(c, m));
        }
      });
}

// First pass of interpolate_with_weights() where there are hydrostatic jumps.
template <int D>
void weigh_hydrostatic_differences(const Extents& cells, const StabilisedPressure& pressure,
                                   const Components<float>& weights, const Components<float>& standing,
                                   const Vectors& weighted) {
  for_each_cell(
      {"second differences", (2 * kRealBytes + 8) * D + kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, D)
          weighted(c.slot, m) = weights(c.slot, m) * pressure.second_difference<true>(c, m) + standing(c.slot, m);
      });
}

// First pass of a steady step: d = time c d2P
template <bool Hydrostatic, class Metrics>
void weigh_steady_second_differences(const Metrics& g, const Extents& cells, const StabilisedPressure& pressure,
                                     const Scalars& time, const Vectors& weighted) {
  for_each_cell(
      {"steady second differences", kRealBytes * ((Hydrostatic ? 2 : 1) * Metrics::kDim + 2) + Metrics::kLineBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, Metrics::kDim)
          weighted(c.slot, m) = time(c.slot) * g.weight(c, m) * pressure.second_difference<Hydrostatic>(c, m);
      });
}

// F += share (F^n - A u^n)
template <class Metrics>
void keep_stabiliser(const Metrics& g, const Extents& cells, const Vectors& old_velocity, Real share,
                     const TimeLevels& flux) {
  for_each_face<Metrics::kDim>(
      {"keep stabiliser", 4 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        flux.next(c.slot, m) += share * (flux.old(c.slot, m) - interpolated_flux(g, c, m, old_velocity));
      });
}

// Second pass: F = A u + (d_R - d_L) / 4
template <class Metrics>
void interpolate_stabilised(const Metrics& g, const Extents& cells, const Vectors& velocity, const Vectors& weighted,
                            const Vectors& flux) {
  for_each_face<Metrics::kDim>(
      {"interpolate stabilised", 3 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        flux(c.slot, m) =
            interpolated_flux(g, c, m, velocity) + 0.25F * (weighted(c.slot, m) - weighted(c.below(m), m));
      });
}

}  // namespace skewflow::kernels
