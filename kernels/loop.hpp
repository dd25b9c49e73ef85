// The loops of all kernels. CPUs: threads over tiles of rows, SIMD along i. GPUs: a flat range with i fastest.
#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "kernels/cell.hpp"

namespace skewflow {

// A kernel's label for Kokkos Tools, and the bytes per cell or item that it must read and write.
struct Kernel {
  const char* name;
  std::size_t bytes;
};

// Bytes of all kernels launched so far; `skewflow bench` reads it.
inline double bytes_moved = 0;

// The array that a kernel writes, `Width` cells along i for each item of its range. The kernel then fills the ghosts
// that Extent::ghost_copy names too, which spares a launch for the halo. It must not read them.
template <class Value, int Width = 1>
struct GhostCopy {
  Array<Value> field;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(const Cell& c, int side, int offset) const {
    SKEWFLOW_EACH(n, Width) {
      const int slot = c.slot + (Width - 1) * c.i + n;
      if (side >= 2 || n == side * (Width - 1)) field(slot + offset) = field(slot);
    }
  }
};

namespace loop_detail {

#ifdef SKEWFLOW_FLAT_LOOPS
constexpr bool kFlat = true;
#else
constexpr bool kFlat = !std::is_same_v<Kokkos::DefaultExecutionSpace, Kokkos::DefaultHostExecutionSpace>;
#endif
constexpr int kTileRows = 16;  // a stencil's three planes of a tile stay in the level-2 cache
constexpr int kLanes = 256;

// Without a bound on its blocks, HIP plans for 1024 threads and leaves each too few registers for a wide stencil.
using Range = Kokkos::RangePolicy<Kokkos::IndexType<int>, Kokkos::LaunchBounds<256, 1>>;

// A device needs its own copy of a kernel's body. A CPU is spared the copying of Views.
template <class Body>
using Held = std::conditional_t<kFlat, Body, const Body&>;

template <int>
using Total = double&;

// Spreads a Totals over Kokkos's built-in reducers, whose interface is the same in all versions.
template <class Result, class Body, int... N>
struct Reduction {
  Body body;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(int item, Total<N>... totals) const {
    const Result terms = body(item);
    (Result::merge(N, totals, terms[N]), ...);
  }
};

template <class Result, class Body, int... N>
void reduce_into(Result& total, const char* name, int count, const Body& body, std::integer_sequence<int, N...>) {
  Result part;
  Kokkos::parallel_reduce(name, Range(0, count), Reduction<Result, Body, N...>{body},
                          std::conditional_t<(N < Result::kSums), Kokkos::Sum<double, Kokkos::HostSpace>,
                                             Kokkos::Max<double, Kokkos::HostSpace>>(part[N])...);
  (Result::merge(N, total[N], part[N]), ...);
}

// The one place where kernels start. `total` takes their results, if they have any.
template <class Result, class Body>
void launch(const char* name, int count, const Body& body, [[maybe_unused]] Result* total) {
  if (count == 0) return;
  if constexpr (std::is_void_v<Result>) {
    Kokkos::parallel_for(name, Range(0, count), body);
  } else {
    reduce_into(*total, name, count, body, std::make_integer_sequence<int, Result::kCount>());
  }
}

// A sweep is a way through a patch, in two forms:
//   range(cells), at(cells, c)     on a GPU: the items, and what one thread does
//   parts(cells), run(cells, n)    on a CPU: the number of parts, and what a thread does with one
template <class Result, class Sweep>
struct FlatSweep {
  Extent cells;
  Sweep sweep;

  KOKKOS_FORCEINLINE_FUNCTION Result operator()(int n) const {
    const Extent range = Sweep::range(cells);
    const int row = n / range.size[0];
    return sweep.at(cells, cell_at(cells, n - row * range.size[0], row % range.size[1], row / range.size[1]));
  }
};

// Hides the sweep's type from Kokkos, so that its launch code is compiled once.
template <class Result>
struct TiledSweep {
  Result (*run)(const void*, const Extent&, int);
  const void* sweep;
  const Extent* cells;

  Result operator()(int part) const { return run(sweep, *cells, part); }
};

template <class Result, class Sweep>
Result run_part(const void* sweep, const Extent& cells, int part) {
  return static_cast<const Sweep*>(sweep)->run(cells, part);
}

template <class Result, class Sweep>
void sweep_patches(Kernel kernel, const Extents& extents, const Sweep& sweep, Result* total) {
  for (const Extent& cells : extents) {
    bytes_moved += static_cast<double>(kernel.bytes) * cells.count();
    if constexpr (kFlat) {
      launch(kernel.name, Sweep::range(cells).count(), FlatSweep<Result, Sweep>{cells, sweep}, total);
    } else {
      launch(kernel.name, Sweep::parts(cells), TiledSweep<Result>{run_part<Result, Sweep>, &sweep, &cells}, total);
    }
  }
}

// One partial result for each place in a row, so that a reducing loop has no carried dependence.
template <class Result>
class Lanes {
 public:
  explicit Lanes(int row_length) : used_(std::min(row_length, kLanes)) {
    for (auto& row : values_) std::fill_n(row, used_, 0.0);
  }

  void add(int lane, const Result& terms) {
    SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, values_[n][lane], terms[n]);
  }

  Result total() const {
    Result result;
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

  KOKKOS_FORCEINLINE_FUNCTION static Extent range(const Extent& cells) { return cells; }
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

  KOKKOS_FORCEINLINE_FUNCTION static int rim(const Extent& e, int side) { return side % 2 * (e.size[side / 2] - 1); }

  KOKKOS_FORCEINLINE_FUNCTION void at(const Extent& e, const Cell& c) const {
    this->body(c);
    SKEWFLOW_EACH(side, 6) {
      const bool on_side = c.line[side / 2] - e.line[side / 2] == rim(e, side);
      if (on_side && e.ghost_copy[side] != 0) copy(c, side, e.ghost_copy[side]);
    }
  }

  __attribute__((flatten)) void run(const Extent e, int part) const {
    CellSweep<void, Body>::run(e, part);
    const RowTile tile(e, part);
    SKEWFLOW_EACH(side, 6) {
      if (e.ghost_copy[side] == 0 || (side >= 4 && tile.k != rim(e, side))) continue;
      for (int j = tile.first_row; j < tile.end_row; ++j) {
        if (side < 2) {
          copy(cell_at(e, rim(e, side), j, tile.k), side, e.ghost_copy[side]);
        } else if (side >= 4 || j == rim(e, side)) {
          SKEWFLOW_SIMD
          for (int i = 0; i < e.size[0]; ++i) copy(cell_at(e, i, j, tile.k), side, e.ghost_copy[side]);
        }
      }
    }
  }
};

// A CPU takes a tile one direction at a time, so that it reads few arrays side by side.
template <int D, class Body>
struct FaceSweep {
  Held<Body> body;

  KOKKOS_FORCEINLINE_FUNCTION static Extent range(Extent cells) {
    SKEWFLOW_EACH(m, D) cells.size[m] += 1;  // to reach the high face of the last cell
    return cells;
  }
  KOKKOS_FORCEINLINE_FUNCTION void at(const Extent& cells, const Cell& c) const {
    SKEWFLOW_EACH(m, D) {
      bool exists = true;
      SKEWFLOW_EACH(n, D) exists = exists && (n == m || c.line[n] - cells.line[n] < cells.size[n]);
      if (exists) body(c, m);
    }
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
  loop_detail::launch<void>(kernel.name, count, body, nullptr);
}

template <class Result, class Body>
Result reduce_items(Kernel kernel, int count, const Body& body) {
  bytes_moved += static_cast<double>(kernel.bytes) * count;
  Result total;
  loop_detail::launch(kernel.name, count, body, &total);
  return total;
}

// body(cell)
template <class Body>
void for_each_cell(Kernel kernel, const Extents& extents, const Body& body) {
  loop_detail::sweep_patches<void>(kernel, extents, loop_detail::CellSweep<void, Body>{body}, nullptr);
}

template <class Copy, class Body>
void for_each_cell(Kernel kernel, const Extents& extents, const Copy& copy, const Body& body) {
  loop_detail::sweep_patches<void>(kernel, extents, loop_detail::GhostCopySweep<Body, Copy>{{body}, copy}, nullptr);
}

template <class Result, class Body>
Result reduce_cells(Kernel kernel, const Extents& extents, const Body& body) {
  Result total;
  loop_detail::sweep_patches(kernel, extents, loop_detail::CellSweep<Result, Body>{body}, &total);
  return total;
}

// body(face, direction) for all faces of the cells
template <int D, class Body>
void for_each_face(Kernel kernel, const Extents& extents, const Body& body) {
  loop_detail::sweep_patches<void>(kernel, extents, loop_detail::FaceSweep<D, Body>{body}, nullptr);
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
