// Diffusion across thin cells, solved exactly within each Jacobi sweep. T is the tridiagonal matrix of that diffusion
// along a line, with the operator's whole diagonal, scaled to 1.
#pragma once

#include "kernels/implicit_operator.hpp"

namespace skewflow::kernels {

enum LineFactor { kLower, kPivot, kUpper, kLineFactors };

// Takes the diffusion between joined cells out of the Jacobi weights, and factorises T.
template <bool Eddy, class Metrics>
struct LineFactorisation {
  Metrics g;
  Diffusivity diffusivity;
  Array<float> inverse_diagonal;
  Components<float> weights, factors;

  KOKKOS_FORCEINLINE_FUNCTION void forward(const Cell& c, const Link& link) const {
    Real lower = 0;
    Real upper = 0;
    SKEWFLOW_EACH(m, Metrics::kDim) {
      if (m != link.axis) continue;
      lower = diffusivity.conductance<Eddy>(g, c, m);
      upper = diffusivity.conductance<Eddy>(g, c.moved(m, 1), m);
    }
    const Real scale = inverse_diagonal(c.slot) * g.inverse_volume(c);
    const auto low = static_cast<float>(link.below != 0 ? scale * lower : 0);
    const auto high = static_cast<float>(link.above != 0 ? scale * upper : 0);
    weights(c.slot, 2 * link.axis) -= low;
    weights(c.slot, 2 * link.axis + 1) -= high;
    const float before = factors(c.slot + link.below, kUpper);
    const float pivot = factors(c.slot, kPivot) = 1 / (1 - (link.below != 0 ? low * before : 0));
    factors(c.slot, kLower) = low * pivot;
    factors(c.slot, kUpper) = high * pivot;
  }
  KOKKOS_FORCEINLINE_FUNCTION void backward(const Cell& /*c*/, const Link& /*link*/) const {}
};

// x = share kept + T^-1 (x - share kept), for N components. `kept` may be x if its share is 0.
template <int N>
struct LineSolve {
  Components<float> factors, x, kept;
  float share = 0;

  KOKKOS_FORCEINLINE_FUNCTION float excess(int slot, int a) const { return x(slot, a) - share * kept(slot, a); }

  KOKKOS_FORCEINLINE_FUNCTION void forward(const Cell& c, const Link& link) const {
    SKEWFLOW_EACH(a, N) {
      x(c.slot, a) +=
          (factors(c.slot, kPivot) - 1) * excess(c.slot, a) + factors(c.slot, kLower) * excess(c.slot + link.below, a);
    }
  }
  KOKKOS_FORCEINLINE_FUNCTION void backward(const Cell& c, const Link& link) const {
    SKEWFLOW_EACH(a, N) x(c.slot, a) += factors(c.slot, kUpper) * excess(c.slot + link.above, a);
  }
};

}  // namespace skewflow::kernels
