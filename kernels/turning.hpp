// Vectors on grids that are periodic by rotation.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow::kernels {

struct TurnedGhost {
  int slot = 0;
  double rotation[3][3] = {};
};

// v = R v, or for a tensor of D x D components, T = R T R^T.
template <class Value>
void turn_ghosts(const Array<TurnedGhost>& ghosts, int dimensions, bool is_tensor, std::ptrdiff_t stride, Value* data) {
  for_each_item(
      {"turn ghosts", sizeof(TurnedGhost) + 64}, static_cast<int>(ghosts.size()), KOKKOS_LAMBDA(int n) {
        const TurnedGhost& ghost = ghosts(n);
        const auto turn = [&](Value* first, std::ptrdiff_t step) {
          double turned[3] = {};
          for (int a = 0; a < dimensions; ++a) {
            for (int b = 0; b < dimensions; ++b) turned[a] += ghost.rotation[a][b] * first[b * step];
          }
          for (int a = 0; a < dimensions; ++a) first[a * step] = static_cast<Value>(turned[a]);
        };
        for (int row = 0; row < (is_tensor ? dimensions : 1); ++row)
          turn(data + ghost.slot + row * dimensions * stride, stride);
        for (int column = 0; is_tensor && column < dimensions; ++column)
          turn(data + ghost.slot + column * stride, dimensions * stride);
      });
}

// The radial, azimuthal and axial unit vectors of each cell.
struct CylindricalFrames {
  Vectors radial;
  Triple axis;

  // Component a of unit vector n.
  template <int D>
  KOKKOS_FORCEINLINE_FUNCTION Real unit(int slot, int n, int a) const {
    const auto outward = [&](int b) { return b < D ? radial(slot, b) : Real(0); };
    if (n != 1) return n == 0 ? outward(a) : axis[a];
    return axis[(a + 1) % 3] * outward((a + 2) % 3) - axis[(a + 2) % 3] * outward((a + 1) % 3);
  }
};

// Also clears `step`, in which the solution will be summed.
template <int D>
void to_cylindrical(const Extents& cells, const CylindricalFrames& frames, const Components<float>& cartesian,
                    const Components<float>& result, const Vectors& step) {
  for_each_cell(
      {"to cylindrical", (2 * kRealBytes + 8) * D}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(n, D) {
          Real sum = 0;
          SKEWFLOW_EACH(a, D) sum += frames.unit<D>(c.slot, n, a) * cartesian(c.slot, a);
          result(c.slot, n) = static_cast<float>(sum);
        }
        SKEWFLOW_EACH(n, D) step(c.slot, n) = 0;
      });
}

// field += step, from cylindrical components. Returns the largest change.
template <int D>
PendingChange add_cylindrical(const Extents& cells, const CylindricalFrames& frames, const Vectors& step,
                              const Vectors& field) {
  return reduce_cells<Change>(
      {"add cylindrical", 4 * kRealBytes * D}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Change totals;
        SKEWFLOW_EACH(a, D) {
          Real change = 0;
          SKEWFLOW_EACH(n, D) change += frames.unit<D>(c.slot, n, a) * step(c.slot, n);
          field(c.slot, a) += change;
          count_change(change, totals);
        }
        return totals;
      });
}

}  // namespace skewflow::kernels
