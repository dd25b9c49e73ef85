// The loops of all kernels. CPUs: threads over tiles of rows, SIMD along i. GPUs: a flat range with i fastest.
#pragma once

#include <algorithm>

#include "kernels/launch.hpp"

namespace skewflow {

// The array that a kernel writes, `Width` cells along i for each item of its range. The kernel then fills the ghosts
// that its Extents name too, which spares a launch for the halo. It must not read them.
template <class Value, int Width = 1>
struct GhostCopy {
  Array<Value> field;

  KOKKOS_FORCEINLINE_FUNCTION void by_offset(const Cell& c, int side, int offset) const {
    SKEWFLOW_EACH(n, Width) {
      const int slot = c.slot + (Width - 1) * c.i + n;
      if (side >= 2 || n == side * (Width - 1)) field(slot + offset) = field(slot);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void by_list(const Extent& e, const Cell& c, int side, const int* ghost_slots) const {
    const int j = c.line[1] - e.line[1];
    const int k = c.line[2] - e.line[2];
    SKEWFLOW_EACH(n, Width) {
      if (side < 2 && n != side * (Width - 1)) continue;
      const int place = side < 2 ? j + e.size[1] * k : Width * (c.i + e.size[0] * (side < 4 ? k : j)) + n;
      const int ghost = ghost_slots[e.ghost_list[side] + place];
      if (ghost >= 0) field(ghost) = field(c.slot + (Width - 1) * c.i + n);
    }
  }
};

namespace loop_detail {

constexpr int kTileRows = 16;  // a stencil's three planes of a tile stay in the level-2 cache
constexpr int kLanes = 256;

// A device needs its own copy of a kernel's body. A CPU is spared the copying of Views.
template <class Body>
using Held = std::conditional_t<kFlat, Body, const Body&>;

// One partial result for each place in a row, so that a reducing loop has no carried dependence.
template <class Result>
class Lanes {
 public:
  explicit Lanes(int row_length) : used_(std::min(row_length, kLanes)) {
    for (int n = 0; n < Result::kCount; ++n) std::fill_n(values_[n], used_, Result::of_nothing()[n]);
  }

  void add(int lane, const Result& terms) {
    SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, values_[n][lane], terms[n]);
  }

  Result total() const {
    Result result = Result::of_nothing();
    for (int lane = 0; lane < used_; ++lane) {
      SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, result[n], values_[n][lane]);
    }
    return result;
  }

 private:
  alignas(64) double values_[Result::kCount][kLanes];
  int used_;
};

// Up to kTileRows rows of one plane. Successive tiles lie on top of each other.
struct RowTile {
  int k, first_row, end_row;

  RowTile(const Extent& e, int number)
      : k(number % e.size[2]),
        first_row(number / e.size[2] * kTileRows),
        end_row(std::min(first_row + kTileRows, e.size[1])) {}

  static int count(const Extent& e) { return (e.size[1] + kTileRows - 1) / kTileRows * e.size[2]; }
};

template <class Result, class Body>
struct CellSweep {
  Held<Body> body;

  static constexpr int kGrown = 0;
  KOKKOS_FORCEINLINE_FUNCTION Result at(const Extent& /*cells*/, const Cell& c) const { return body(c); }

  static int parts(const Extent& cells) { return RowTile::count(cells); }
  __attribute__((flatten)) Result run(const Extent e, int part) const {
    const Body& own = body;
    const RowTile tile(e, part);
    if constexpr (std::is_void_v<Result>) {
      for (int j = tile.first_row; j < tile.end_row; ++j) {
        SKEWFLOW_SIMD
        for (int i = 0; i < e.size[0]; ++i) own(cell_at(e, i, j, tile.k));
      }
    } else {
      Lanes<Result> lanes(e.size[0]);
      for (int j = tile.first_row; j < tile.end_row; ++j) {
        for (int start = 0; start < e.size[0]; start += kLanes) {
          const int width = std::min(e.size[0] - start, kLanes);
          SKEWFLOW_SIMD
          for (int lane = 0; lane < width; ++lane) lanes.add(lane, own(cell_at(e, start + lane, j, tile.k)));
        }
      }
      return lanes.total();
    }
  }
};

// A CPU copies the ghosts while their tile is in the cache.
template <class Body, class Copy>
struct GhostCopySweep : CellSweep<void, Body> {
  Held<Copy> copy;
  const int* ghost_slots;

  KOKKOS_FORCEINLINE_FUNCTION static int rim(const Extent& e, int side) { return side % 2 * (e.size[side / 2] - 1); }

  KOKKOS_FORCEINLINE_FUNCTION void at(const Extent& e, const Cell& c) const {
    this->body(c);
    SKEWFLOW_EACH(side, 6) {
      if (c.line[side / 2] - e.line[side / 2] != rim(e, side)) continue;
      if (e.ghost_offset[side] != 0) copy.by_offset(c, side, e.ghost_offset[side]);
      if (e.ghost_list[side] >= 0) copy.by_list(e, c, side, ghost_slots);
    }
  }

  __attribute__((flatten)) void run(const Extent e, int part) const {
    CellSweep<void, Body>::run(e, part);
    const RowTile tile(e, part);
    SKEWFLOW_EACH(side, 6) {
      if (e.ghost_offset[side] == 0 || (side >= 4 && tile.k != rim(e, side))) continue;
      for (int j = tile.first_row; j < tile.end_row; ++j) {
        if (side < 2) {
          copy.by_offset(cell_at(e, rim(e, side), j, tile.k), side, e.ghost_offset[side]);
        } else if (side >= 4 || j == rim(e, side)) {
          SKEWFLOW_SIMD
          for (int i = 0; i < e.size[0]; ++i) copy.by_offset(cell_at(e, i, j, tile.k), side, e.ghost_offset[side]);
        }
      }
    }
    for (int side = 0; side < 6; ++side) {
      if (e.ghost_list[side] < 0 || (side >= 4 && tile.k != rim(e, side))) continue;
      const int first = side < 2 ? rim(e, side) : 0;
      const int end = side < 2 ? first + 1 : e.size[0];
      for (int j = tile.first_row; j < tile.end_row; ++j) {
        if (side / 2 == 1 && j != rim(e, side)) continue;
        for (int i = first; i < end; ++i) copy.by_list(e, cell_at(e, i, j, tile.k), side, ghost_slots);
      }
    }
  }
};

// A CPU takes a tile one direction at a time, so that it reads few arrays side by side.
template <int D, class Body>
struct FaceSweep {
  Held<Body> body;

  static constexpr int kGrown = D;  // to reach the high face of the last cell
  KOKKOS_FORCEINLINE_FUNCTION void at(const Extent& cells, const Cell& c) const {
    SKEWFLOW_EACH(m, D) {
      bool exists = true;
      SKEWFLOW_EACH(n, D) exists = exists && (n == m || c.line[n] - cells.line[n] < cells.size[n]);
      if (exists) body(c, m);
    }
  }

  static Extent range(Extent cells) {
    SKEWFLOW_EACH(m, D) cells.size[m] += 1;
    return cells;
  }
  static int parts(const Extent& cells) { return RowTile::count(range(cells)); }
  __attribute__((flatten)) void run(const Extent e, int part) const {
    const Body& own = body;
    const RowTile tile(range(e), part);
    SKEWFLOW_EACH(m, D) {
      const int end_row = m == 1 ? tile.end_row : std::min(tile.end_row, e.size[1]);
      const int width = e.size[0] + (m == 0 ? 1 : 0);
      if (m != 2 && tile.k == e.size[2]) continue;
      for (int j = tile.first_row; j < end_row; ++j) {
        SKEWFLOW_SIMD
        for (int i = 0; i < width; ++i) own(cell_at(e, i, j, tile.k), m);
      }
    }
  }
};

}  // namespace loop_detail

// body(n) for a list. The reducing loops return the totals of this rank.
template <class Body>
void for_each_item(Kernel kernel, int count, const Body& body) {
  bytes_moved += static_cast<double>(kernel.bytes) * count;
  loop_detail::launch<void>(kernel.name, count, body);
}

template <class Result, class Body>
Pending<Result> reduce_items(Kernel kernel, int count, const Body& body) {
  bytes_moved += static_cast<double>(kernel.bytes) * count;
  return loop_detail::launch<Result>(kernel.name, count, body);
}

// body(cell)
template <class Body>
void for_each_cell(Kernel kernel, const Extents& extents, const Body& body) {
  loop_detail::sweep_boxes<void>(kernel, extents, loop_detail::CellSweep<void, Body>{body});
}

template <class Copy, class Body>
void for_each_cell(Kernel kernel, const Extents& extents, const Copy& copy, const Body& body) {
  using namespace loop_detail;
  const int* ghost_slots = kFlat ? BoxTable::of(extents).ghost_slots.data() : extents.ghost_slots().data();
  sweep_boxes<void>(kernel, extents, GhostCopySweep<Body, Copy>{{body}, copy, ghost_slots});
}

template <class Result, class Body>
Pending<Result> reduce_cells(Kernel kernel, const Extents& extents, const Body& body) {
  return loop_detail::sweep_boxes<Result>(kernel, extents, loop_detail::CellSweep<Result, Body>{body});
}

// body(face, direction) for all faces of the cells
template <int D, class Body>
void for_each_face(Kernel kernel, const Extents& extents, const Body& body) {
  loop_detail::sweep_boxes<void>(kernel, extents, loop_detail::FaceSweep<D, Body>{body});
}

// Labels a phase for Kokkos Tools.
class Phase {
 public:
  explicit Phase(const char* name) { Kokkos::Profiling::pushRegion(name); }
  Phase(const Phase&) = delete;
  Phase& operator=(const Phase&) = delete;
  ~Phase() { Kokkos::Profiling::popRegion(); }
};

}  // namespace skewflow
