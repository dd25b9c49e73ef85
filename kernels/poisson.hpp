// Step 4: the right-hand side and the matrix-free operators of the pressure correction. phi holds the factor dt.
#pragma once

#include "kernels/metrics.hpp"
#include "kernels/multigrid.hpp"

namespace skewflow::kernels {

// The face coefficients of kernels/metrics.hpp in the solver's precision.
template <class Real, int D, bool Skewed>
struct PoissonCoefficients {
  static constexpr int kDim = D;
  static constexpr bool kSkewed = Skewed;

  DiffusionStencil<Real> seven_point;
  Components<Real> crosses;

  std::size_t bytes() const { return seven_point.bytes(D) + (Skewed ? sizeof(Real) * D * (D - 1) : 0); }
  KOKKOS_FORCEINLINE_FUNCTION Real conductance(const Cell& c, int m) const { return seven_point.below(c, m); }
  KOKKOS_FORCEINLINE_FUNCTION Real cross(const Cell& c, int m, int t) const { return crosses(c.slot, m * (D - 1) + t); }
};

// rhs = source - D F. Returns the sums of rhs, rhs^2 and F^2; the last gives the level of round-off.
template <int D, bool HasSource = false, class Real>
Totals<3> negative_divergence(const Extents& cells, const Vectors& flux, const Array<Real>& rhs,
                              const Scalars& source = {}) {
  return reduce_cells<Totals<3>>(
      {"divergence", 8 * D + sizeof(Real)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        double inflow = HasSource ? source(c.slot) : 0;
        double squares = 0;
        SKEWFLOW_EACH(m, D) {
          inflow += flux(c.slot, m) - flux(c.above(m), m);
          squares += flux(c.slot, m) * flux(c.slot, m);
        }
        rhs(c.slot) = static_cast<Real>(inflow);
        return Totals<3>{{inflow, inflow * inflow, squares}};
      });
}

// result = -sum S_out . grad phi; the sink is the conductance to outflows, where phi = 0.
template <class Coefficients, class Real>
void poisson_matvec(const Coefficients& k, const Extents& cells, const Array<Real>& phi, const Array<Real>& result) {
  for_each_cell(
      {"poisson matvec", k.bytes() + 2 * sizeof(Real)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real sum = k.seven_point.sink(c, Coefficients::kDim) * phi(c.slot);
        const auto q = [&](const Cell& at) { return phi(at.slot); };
        SKEWFLOW_EACH(m, Coefficients::kDim) sum += diffusive_flux(k, c, m, q) - diffusive_flux(k, c.moved(m, 1), m, q);
        result(c.slot) = sum;
      });
}

// The two halves of the wide operator -D A G.
template <class Metrics, class Real>
void cell_gradient(const Metrics& g, const Extents& cells, const Array<Real>& phi, const Components<Real>& gradient) {
  constexpr int kDim = Metrics::kDim;
  const std::size_t bytes = sizeof(Real) * (kDim + 1) + Metrics::kAreaBytes + Metrics::kVolumeBytes;
  for_each_cell(
      {"cell gradient", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const double inverse_volume = g.inverse_volume(c);
        SKEWFLOW_EACH(a, kDim) {
          gradient(c.slot, a) = static_cast<Real>(inverse_volume * volume_times_gradient(g, c, a, phi));
        }
      });
}

template <class Metrics, class Real>
void negative_cell_divergence(const Metrics& g, const Extents& cells, const Components<Real>& u,
                              const Array<Real>& result) {
  for_each_cell(
      {"cell divergence", sizeof(Real) * (Metrics::kDim + 1) + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const auto widened = [&](int slot, int a) { return static_cast<double>(u(slot, a)); };
        double inflow = 0;
        SKEWFLOW_EACH(m, Metrics::kDim) {
          inflow += interpolated_flux(g, c, m, widened) - interpolated_flux(g, c.moved(m, 1), m, widened);
        }
        result(c.slot) = static_cast<Real>(inflow);
      });
}

}  // namespace skewflow::kernels
