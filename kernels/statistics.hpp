// Running means of values and of their products.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// mean += share (value - mean), where the value is the trapezoidal rule's, with the weight `late` on the new level
struct Means {
  Vectors columns;
  Real late = 0.5;
  Real share = 0;

  KOKKOS_FORCEINLINE_FUNCTION void add(const Cell& c, int column, Real from, Real to) const {
    columns(c.slot, column) += share * (from + late * (to - from) - columns(c.slot, column));
  }
  KOKKOS_FORCEINLINE_FUNCTION void add_product(const Cell& c, int column, const TimeLevels& p, int a,
                                               const TimeLevels& q, int b) const {
    add(c, column, p.old(c.slot, a) * q.old(c.slot, b), p.next(c.slot, a) * q.next(c.slot, b));
  }
};

// The components, their products a <= b, and the pressure.
template <int D>
void add_velocity_means(const Extents& cells, const TimeLevels& u, const Scalars& pressure, const Means& means) {
  for_each_cell(
      {"velocity means", kRealBytes * (2 * D + 1 + (D + 1) * (D + 2))}, cells, KOKKOS_LAMBDA(const Cell& c) {
        int column = D;
        SKEWFLOW_EACH(a, D) {
          means.add(c, a, u.old(c.slot, a), u.next(c.slot, a));
          SKEWFLOW_EACH(b, D) {
            if (b >= a) means.add_product(c, column++, u, a, u, b);
          }
        }
        means.add(c, column, pressure(c.slot), pressure(c.slot));
      });
}

// The scalar, its products with the velocity, and its square.
template <int D>
void add_scalar_means(const Extents& cells, const TimeLevels& u, const TimeLevels& q, const Means& means) {
  for_each_cell(
      {"scalar means", kRealBytes * (4 * D + 6)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        means.add(c, 0, q.old(c.slot, 0), q.next(c.slot, 0));
        SKEWFLOW_EACH(a, D) means.add_product(c, a + 1, u, a, q, 0);
        means.add_product(c, D + 1, q, 0, q, 0);
      });
}

}  // namespace skewflow::kernels
