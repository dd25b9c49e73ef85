// Step 4: the right-hand side and the matrix-free operators of the pressure correction. phi holds the factor dt.
#pragma once

#include "kernels/metrics.hpp"
#include "kernels/multigrid.hpp"

namespace skewflow::kernels {

// The cross terms of kernels/metrics.hpp in the solver's precision.
struct NoCrosses {
  static constexpr std::size_t bytes() { return 0; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int /*m*/, int /*n*/) { return false; }
  KOKKOS_FORCEINLINE_FUNCTION static float cross(const Cell& /*c*/, int /*m*/, int /*t*/) { return 0; }
};

template <class Value, int D>
struct StoredCrosses {
  Components<Value> crosses;

  static constexpr std::size_t bytes() { return sizeof(Value) * D * (D - 1); }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int /*m*/, int /*n*/) { return true; }
  KOKKOS_FORCEINLINE_FUNCTION Value cross(const Cell& c, int m, int t) const {
    return crosses(c.slot, m * (D - 1) + t);
  }
};

template <class Value>
struct PlaneCrosses {
  Columns column;
  Components<Value> plane;
  Array<Value> depths;

  static constexpr std::size_t bytes() { return 0; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int m, int n) { return Extruded::has_cross(m, n); }
  KOKKOS_FORCEINLINE_FUNCTION Value cross(const Cell& c, int m, int /*t*/) const {
    return plane(column(c), kPlaneCrosses + m) * depths(c.line[2]);
  }
};

template <class Value, int D, class Crosses>
struct PoissonCoefficients : Crosses {
  static constexpr int kDim = D;

  DiffusionStencil<Value> seven_point;

  std::size_t bytes() const { return seven_point.bytes(D) + Crosses::bytes(); }
  KOKKOS_FORCEINLINE_FUNCTION Value conductance(const Cell& c, int m) const { return seven_point.below(c, m); }
};

// rhs = source - D F. Returns the sums of rhs, rhs^2 and F^2; the last gives the level of round-off.
template <int D, bool HasSource = false, class Value>
Pending<Totals<3>> negative_divergence(const Extents& cells, const Vectors& flux, const Array<Value>& rhs,
                                       const Scalars& source = {}) {
  return reduce_cells<Totals<3>>(
      {"divergence", kRealBytes * D + sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real inflow = HasSource ? source(c.slot) : 0;
        Real squares = 0;
        SKEWFLOW_EACH(m, D) {
          inflow += flux(c.slot, m) - flux(c.above(m), m);
          squares += flux(c.slot, m) * flux(c.slot, m);
        }
        rhs(c.slot) = static_cast<Value>(inflow);
        return Totals<3>{{inflow, inflow * inflow, squares}};
      });
}

// result = -sum S_out . grad phi; the boundary_coefficient is the conductance to outflows, where phi = 0.
template <class Coefficients, class Value>
void poisson_matvec(const Coefficients& k, const Extents& cells, const Array<Value>& phi, const Array<Value>& result) {
  for_each_cell(
      {"poisson matvec", k.bytes() + 2 * sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Value sum = k.seven_point.boundary_coefficient(c, Coefficients::kDim) * phi(c.slot);
        const auto q = [&](const Cell& at) { return phi(at.slot); };
        SKEWFLOW_EACH(m, Coefficients::kDim) sum += diffusive_flux(k, c, m, q) - diffusive_flux(k, c.moved(m, 1), m, q);
        result(c.slot) = sum;
      });
}

// The two halves of the wide operator -D A G.
template <class Metrics, class Value>
void cell_gradient(const Metrics& g, const Extents& cells, const Array<Value>& phi, const Components<Value>& gradient) {
  constexpr int kDim = Metrics::kDim;
  const std::size_t bytes = sizeof(Value) * (kDim + 1) + Metrics::kAreaBytes + Metrics::kVolumeBytes;
  for_each_cell(
      {"cell gradient", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real inverse_volume = g.inverse_volume(c);
        SKEWFLOW_EACH(a, kDim) {
          gradient(c.slot, a) = static_cast<Value>(inverse_volume * volume_times_gradient(g, c, a, phi));
        }
      });
}

template <class Metrics, class Value>
void negative_cell_divergence(const Metrics& g, const Extents& cells, const Components<Value>& u,
                              const Array<Value>& result) {
  for_each_cell(
      {"cell divergence", sizeof(Value) * (Metrics::kDim + 1) + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const auto widened = [&](int slot, int a) { return static_cast<Real>(u(slot, a)); };
        Real inflow = 0;
        SKEWFLOW_EACH(m, Metrics::kDim) {
          inflow += interpolated_flux(g, c, m, widened) - interpolated_flux(g, c.moved(m, 1), m, widened);
        }
        result(c.slot) = static_cast<Value>(inflow);
      });
}

}  // namespace skewflow::kernels
