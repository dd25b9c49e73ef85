// Smoothing and transfer on one multigrid level. An operator is A x = boundary_coefficient x + sum coupling (x -
// x_neighbour).
#pragma once

#include "kernels/ghost_prolongation.hpp"
#include "kernels/loop.hpp"

namespace skewflow::kernels {

// Where all rows or all planes have the same coefficients, only the first is read, and stays in the cache.
struct Folding {
  int row_stride = 0;  // zero: rows differ
  int plane_stride = 0;
  int shift = 0;

  KOKKOS_FORCEINLINE_FUNCTION int operator()(const Cell& c) const {
    return c.slot - c.line[1] * row_stride - c.line[2] * plane_stride + shift;
  }
};

template <class Scalar>
struct DiffusionStencil {
  using Value = Scalar;

  Components<Value> conductances;
  Array<Value> boundary_coefficients;
  Folding fold;

  std::size_t bytes(int dimensions) const {
    return fold.row_stride + fold.plane_stride > 0 ? 0 : sizeof(Value) * (dimensions + 1);
  }
  KOKKOS_FORCEINLINE_FUNCTION Value below(const Cell& c, int m) const { return conductances(fold(c), m); }
  KOKKOS_FORCEINLINE_FUNCTION Value above(const Cell& c, int m) const { return below(c.moved(m, 1), m); }
  KOKKOS_FORCEINLINE_FUNCTION Value boundary_coefficient(const Cell& c, int /*dimensions*/) const {
    return boundary_coefficients(fold(c));
  }
};

// `scale` times a diffusion operator, plus couplings that may change and need not be mutual.
struct UnsymmetricStencil {
  using Value = Real;
  static constexpr std::size_t bytes(int dimensions) { return sizeof(Value) * (3 * dimensions + 2); }

  DiffusionStencil<Real> diffusion;
  Real scale = 0;
  Vectors coupling;  // to the 2 D neighbours, then of the cell alone

  KOKKOS_FORCEINLINE_FUNCTION Value below(const Cell& c, int m) const {
    return scale * diffusion.below(c, m) + coupling(c.slot, 2 * m);
  }
  KOKKOS_FORCEINLINE_FUNCTION Value above(const Cell& c, int m) const {
    return scale * diffusion.above(c, m) + coupling(c.slot, 2 * m + 1);
  }
  KOKKOS_FORCEINLINE_FUNCTION Value boundary_coefficient(const Cell& c, int dimensions) const {
    return scale * diffusion.boundary_coefficients(c.slot) + coupling(c.slot, 2 * dimensions);
  }
};

template <int D, class Stencil>
KOKKOS_FORCEINLINE_FUNCTION auto diagonal_at(const Stencil& a, const Cell& c) {
  auto sum = a.boundary_coefficient(c, D);
  SKEWFLOW_EACH(m, D) sum += a.below(c, m) + a.above(c, m);
  return sum > 0 ? sum : 1;
}

template <int D, class Stencil, class Value>
KOKKOS_FORCEINLINE_FUNCTION Value residual_at(const Stencil& a, const Array<Value>& b, const Array<Value>& x,
                                              const Cell& c) {
  const Value own = x(c.slot);
  Value sum = b(c.slot) - a.boundary_coefficient(c, D) * own;
  SKEWFLOW_EACH(m, D) sum += a.below(c, m) * (x(c.below(m)) - own) + a.above(c, m) * (x(c.above(m)) - own);
  return sum;
}

// A Jacobi sweep from x = 0.
template <int D, class Stencil, class Value>
void smooth_from_zero(const Stencil& a, const Extents& cells, Value weight, const Array<Value>& b,
                      const Array<Value>& result) {
  for_each_cell(
      {"multigrid start", a.bytes(D) + 2 * sizeof(Value)}, cells, GhostCopy<Value>{result},
      KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = weight * b(c.slot) / diagonal_at<D>(a, c); });
}

template <int D, class Stencil, class Value>
void smooth(const Stencil& a, const Extents& cells, Value weight, const Array<Value>& b, const Array<Value>& x,
            const Array<Value>& result) {
  for_each_cell(
      {"multigrid smooth", a.bytes(D) + 3 * sizeof(Value)}, cells, GhostCopy<Value>{result},
      KOKKOS_LAMBDA(const Cell& c) {
        result(c.slot) = x(c.slot) + weight * residual_at<D>(a, b, x, c) / diagonal_at<D>(a, c);
      });
}

template <int D, class Stencil, class Value>
void residual(const Stencil& a, const Extents& cells, const Array<Value>& b, const Array<Value>& x,
              const Array<Value>& result) {
  for_each_cell(
      {"multigrid residual", a.bytes(D) + 3 * sizeof(Value)}, cells,
      KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = residual_at<D>(a, b, x, c); });
}

// See TransferPlan. Where all parents have the same number of children along i, 1 or 2, the kernels take that as
// `Width`; they then need no look-up in that direction, and vectorise. Otherwise it is 0.
struct Transfer {
  Array<int> parent;
  Array<int> toward;
  Array<int> child;
  Array<int> to_sibling;
};

// The sum over a coarse cell's children; with a `side` (0 to 2 D - 1), over those along that side.
template <int D, int Width, class Value>
void restrict_sum(const Transfer& t, const Extents& coarse_cells, const Array<Value>& fine, const Array<Value>& coarse,
                  int side) {
  // Bits and not choices, or the compiler would not see that a row's children lie in a row.
  const int high_sides = side >= 0 ? (side & 1) << (side >> 1) : 0;
  const int both_sides = side >= 0 ? 7 ^ 1 << (side >> 1) : 7;
  for_each_cell(
      {"multigrid restrict", sizeof(Value) * ((Width == 1 ? 2 : 1 << D) + 1)}, coarse_cells,
      KOKKOS_LAMBDA(const Cell& c) {
        int first = 0;
        int sibling[D];
        SKEWFLOW_EACH(m, D) {
          const bool regular = Width > 0 && m == 0;
          const int step = regular ? Width - 1 : t.to_sibling(c.line[m]);
          first += regular ? t.child(c.line[0] - c.i) + Width * c.i : t.child(c.line[m]) + (high_sides >> m & 1) * step;
          sibling[m] = regular ? step : (both_sides >> m & 1) * step;
        }
        // A child without a sibling is read twice, which needs no branch.
        Value sum = 0;
        SKEWFLOW_EACH(corner, 1 << D) {
          int slot = first;
          SKEWFLOW_EACH(m, D) slot += (corner >> m & 1) * sibling[m];
          sum += fine(slot);
        }
        SKEWFLOW_EACH(m, D) sum *= sibling[m] == 0 ? Value(0.5) : Value(1);
        coarse(c.slot) = sum;
      });
}

// fine = the coarse solution, interpolated linearly from the parent and its nearer neighbours, plus itself if
// `kept` is 1. With a Width, each item of `range` is that many cells.
template <int D, int Width, class Value>
void prolong(const Transfer& t, const Extents& range, const Array<Value>& coarse, Value kept,
             const Array<Value>& fine) {
  constexpr int kCells = Width == 2 ? 2 : 1;
  for_each_cell(
      {"multigrid prolong", 2 * kCells * sizeof(Value)}, range, GhostCopy<Value, kCells>{fine},
      KOKKOS_LAMBDA(const Cell& c) {
        int parent = Width > 0 ? t.parent(c.line[0] - c.i) + c.i : t.parent(c.line[0]);
        SKEWFLOW_EACH(m, D - 1) parent += t.parent(c.line[m + 1]);
        Value shared = (4 - D) * coarse(parent);
        SKEWFLOW_EACH(m, D - 1) shared += coarse(parent + t.toward(c.line[m + 1]));
        SKEWFLOW_EACH(n, kCells) {
          const int slot = Width == 2 ? c.slot + c.i + n : c.slot;
          fine(slot) = (kept > 0 ? fine(slot) : 0) +
                       Value(0.25) * (shared + coarse(parent + (Width == 0 ? t.toward(c.line[0]) : 2 * n + 1 - Width)));
        }
      });
}

// Into both of the arrays that the sweeps go back and forth between.
template <class Value>
void prolong_to_ghosts(const Array<GhostProlongation>& ghosts, const Array<Value>& coarse, const Array<Value>& fine,
                       const Array<Value>& other) {
  for_each_item(
      {"multigrid ghosts", sizeof(GhostProlongation) + 5 * sizeof(Value)}, static_cast<int>(ghosts.size()),
      KOKKOS_LAMBDA(int n) {
        const GhostProlongation& g = ghosts(n);
        other(g.ghost) = fine(g.ghost) = fine(g.cell) + g.share * (coarse(g.beyond) - coarse(g.parent));
      });
}

}  // namespace skewflow::kernels
