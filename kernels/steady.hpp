// The time scales and the residuals of the steady equations.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// a_P / V + least: the rate at which convection, diffusion and a source relax a cell
struct CellRate {
  Vectors flux;
  Array<float> wall;
  Real diffusivity = 0;
  Real least = 0;
  Vectors decay;  // may be empty

  template <class Metrics>
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Metrics& g, const Cell& c) const {
    Real diagonal = diffusivity * wall(c.slot);
    SKEWFLOW_EACH(n, 2 * Metrics::kDim) {
      const Cell face = c.moved(n / 2, n % 2);
      diagonal += 0.5 * math::abs(flux(face.slot, n / 2)) + diffusivity * g.conductance(face, n / 2);
    }
    Real fastest = 0;
    for (int a = 0; a < static_cast<int>(decay.extent(1)); ++a) fastest = math::max(decay(c.slot, a), fastest);
    return diagonal * g.inverse_volume(c) + least + fastest;
  }
};

template <class Metrics>
constexpr std::size_t kRateBytes = 8 * Metrics::kDim + 12 + Metrics::kVolumeBytes + Metrics::kLineBytes;

// Rhie and Chow's time scale, V / 2 a_P, which is free of the pseudo time step.
template <class Metrics>
void stabiliser_times(const Metrics& g, const Extents& cells, const CellRate& rate, const Scalars& time) {
  for_each_cell(
      {"stabiliser times", kRateBytes<Metrics>}, cells,
      KOKKOS_LAMBDA(const Cell& c) { time(c.slot) = 0.5 / rate(g, c); });
}

// The largest residual over a_P: by how much a cell's value misses its equation.
template <class Metrics>
double largest_imbalance(const Metrics& g, const Extents& cells, const CellRate& rate, const Array<float>& first,
                         const Array<float>& inverse_diagonal) {
  return reduce_cells<Totals<0, 1>>(
      {"imbalance", kRateBytes<Metrics>}, cells, KOKKOS_LAMBDA(const Cell& c) {
        return Totals<0, 1>{{math::abs(first(c.slot)) / (inverse_diagonal(c.slot) * rate(g, c))}};
      })[0];
}

template <int D>
KOKKOS_FORCEINLINE_FUNCTION Real net_inflow(const Vectors& flux, const Cell& c) {
  Real inflow = 0;
  SKEWFLOW_EACH(m, D) inflow += flux(c.slot, m) - flux(c.above(m), m);
  return inflow;
}

// The largest D F over the area of a cell's faces.
template <class Metrics>
double largest_mass_imbalance(const Metrics& g, const Extents& cells, const Vectors& flux) {
  return math::sqrt(reduce_cells<Totals<0, 1>>(
      {"mass imbalance", kRateBytes<Metrics>}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real divergence = net_inflow<Metrics::kDim>(flux, c) * g.inverse_volume(c);
        return Totals<0, 1>{{divergence * divergence / inverse_width_squared(g, c)}};
      })[0]);
}

inline void clamp_values(const Extents& cells, Real lowest, Real highest, const Scalars& q) {
  for_each_cell(
      {"clamp", 16}, cells,
      KOKKOS_LAMBDA(const Cell& c) { q(c.slot) = -math::max(-highest, -math::max(lowest, q(c.slot))); });
}

}  // namespace skewflow::kernels
