// Running means of values and of their products.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow::kernels {

// Of the N values (the velocity, then the temperature if N > D): their means, the means of their products a <= b, and
// the mean pressure. mean += share (value - mean).
template <int D, int N>
void add_to_means(const Extents& cells, const Vectors& velocity, const Vectors& temperature, const Scalars& pressure,
                  double share, const Vectors& means) {
  constexpr int kColumns = N + N * (N + 1) / 2 + 1;
  for_each_cell(
      {"running means", 8 * (N + 1 + 2 * kColumns)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const auto value = [&](int a) { return a < D ? velocity(c.slot, a) : temperature(c.slot, 0); };
        const auto add = [&](int column, double x) { means(c.slot, column) += share * (x - means(c.slot, column)); };
        int column = N;
        SKEWFLOW_EACH(a, N) {
          add(a, value(a));
          SKEWFLOW_EACH(b, N) {
            if (b >= a) add(column++, value(a) * value(b));
          }
        }
        add(column, pressure(c.slot));
      });
}

}  // namespace skewflow::kernels
