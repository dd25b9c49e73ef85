// Smoothing, as of random numbers into eddies.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow::kernels {

// Half the cell's own value and half the mean of its neighbours, which widens the kernel's variance by 1 / 2D cells^2.
template <int D, int N = D>
void blur(const Extents& cells, const Vectors& from, const Vectors& to) {
  for_each_cell(
      {"blur", 2 * kRealBytes * N}, cells, KOKKOS_LAMBDA(const Cell& c) {
        constexpr Real kNeighbourShare = 0.25 / D;
        SKEWFLOW_EACH(a, N) {
          Real neighbours = 0;
          SKEWFLOW_EACH(m, D) neighbours += from(c.below(m), a) + from(c.above(m), a);
          to(c.slot, a) = 0.5F * from(c.slot, a) + neighbours * kNeighbourShare;
        }
      });
}

}  // namespace skewflow::kernels
