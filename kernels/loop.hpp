// The one loop wrapper. CPUs: threads over tiles of rows, SIMD along i. GPUs: a flat range with i fastest.
#pragma once

#include <algorithm>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "kernels/extent.hpp"
#include "kernels/views.hpp"

#if defined(__clang__) || defined(__CUDA_ARCH__)
#define SKEWFLOW_UNROLL _Pragma("unroll")
#define SKEWFLOW_SIMD
#elif defined(__NVCC__)
#define SKEWFLOW_UNROLL
#define SKEWFLOW_SIMD
#else
#define SKEWFLOW_UNROLL _Pragma("GCC unroll 16")
#define SKEWFLOW_SIMD _Pragma("GCC ivdep")
#endif

// A loop over directions or components. It must be unrolled for the cell loop around it to vectorise.
// NOLINTNEXTLINE(bugprone-macro-parentheses): `index` is declared here
#define SKEWFLOW_EACH(index, count) SKEWFLOW_UNROLL for (int index = 0; index < (count); ++index)

namespace skewflow {

struct Cell {
  int slot;
  int i;  // along the patch's row
  int line[3];
  int stride[3];

  KOKKOS_FORCEINLINE_FUNCTION int above(int m) const { return slot + stride[m]; }
  KOKKOS_FORCEINLINE_FUNCTION int below(int m) const { return slot - stride[m]; }
  KOKKOS_FORCEINLINE_FUNCTION Cell moved(int m, int by) const {
    return {slot + by * stride[m],
            i + (m == 0 ? by : 0),
            {line[0] + (m == 0 ? by : 0), line[1] + (m == 1 ? by : 0), line[2] + (m == 2 ? by : 0)},
            {stride[0], stride[1], stride[2]}};
  }
};

// A kernel's label for Kokkos Tools, and the bytes per item that it must read and write.
struct Kernel {
  const char* name;
  std::size_t bytes;
};

// Bytes of all kernels launched so far; `skewflow bench` reads it.
inline double bytes_moved = 0;

// What a reducing kernel returns for one item: `Sums` terms to add, then `Maxima` non-negative values.
template <int Sums, int Maxima = 0>
struct Totals {
  static constexpr int kSums = Sums;
  static constexpr int kCount = Sums + Maxima;
  double value[kCount] = {};

  KOKKOS_FORCEINLINE_FUNCTION double operator[](int n) const { return value[n]; }
  KOKKOS_FORCEINLINE_FUNCTION double& operator[](int n) { return value[n]; }
  KOKKOS_FORCEINLINE_FUNCTION static void merge(int n, double& total, double term) {
    total = n < Sums ? total + term : larger(term, total);
  }
};

namespace loop_detail {

#ifdef SKEWFLOW_FLAT_LOOPS
constexpr bool kFlat = true;
#else
constexpr bool kFlat = !std::is_same_v<Kokkos::DefaultExecutionSpace, Kokkos::DefaultHostExecutionSpace>;
#endif
constexpr int kTileRows = 16;  // a stencil's three planes of a tile stay in the level-2 cache
constexpr int kLanes = 256;    // partial results per tile, so that a reducing loop has no carried dependence

using Range = Kokkos::RangePolicy<Kokkos::IndexType<int>>;

KOKKOS_FORCEINLINE_FUNCTION Cell cell_at(const Extent& e, int i, int j, int k) {
  return {e.origin + i + j * e.stride[1] + k * e.stride[2],
          i,
          {e.line[0] + i, e.line[1] + j, e.line[2] + k},
          {1, e.stride[1], e.stride[2]}};
}

inline int tile_count(const Extent& e) { return (e.size[1] + kTileRows - 1) / kTileRows * e.size[2]; }

template <int Passes, class Body>
KOKKOS_FORCEINLINE_FUNCTION auto run_pass(const Body& body, const Cell& c, [[maybe_unused]] int pass) {
  if constexpr (Passes > 0) {
    return body(c, pass);
  } else {
    return body(c);
  }
}

template <class Result, int Passes, class Body>
struct FlatCells {
  Extent extent;
  Body body;

  KOKKOS_FORCEINLINE_FUNCTION Result operator()(int n) const {
    const int row = n / extent.size[0];
    const Cell c = cell_at(extent, n - row * extent.size[0], row % extent.size[1], row / extent.size[1]);
    if constexpr (std::is_void_v<Result>) {
      body(c);
    } else {
      Result result;
      SKEWFLOW_EACH(pass, Passes + (Passes == 0 ? 1 : 0)) {
        const Result terms = run_pass<Passes>(body, c, pass);
        SKEWFLOW_EACH(m, Result::kCount) Result::merge(m, result[m], terms[m]);
      }
      return result;
    }
  }
};

template <class Result, int Passes, class Body>
__attribute__((flatten)) Result run_tile(const void* kernel, const Extent& extent, int tile) {
  const Body& body = *static_cast<const Body*>(kernel);
  const Extent e = extent;
  const int k = tile % e.size[2];
  const int first = tile / e.size[2] * kTileRows;
  const int last = first + kTileRows < e.size[1] ? first + kTileRows : e.size[1];
  if constexpr (std::is_void_v<Result>) {
    for (int j = first; j < last; ++j) {
      SKEWFLOW_SIMD
      for (int i = 0; i < e.size[0]; ++i) body(cell_at(e, i, j, k));
    }
  } else {
    alignas(64) double lanes[Result::kCount][kLanes];
    const int used = e.size[0] < kLanes ? e.size[0] : kLanes;
    for (auto& row : lanes) std::fill_n(row, used, 0.0);
    for (int j = first; j < last; ++j) {
      SKEWFLOW_EACH(pass, Passes + (Passes == 0 ? 1 : 0)) {
        for (int start = 0; start < e.size[0]; start += kLanes) {
          const int width = e.size[0] - start < kLanes ? e.size[0] - start : kLanes;

          SKEWFLOW_SIMD
          for (int lane = 0; lane < width; ++lane) {
            const Result terms = run_pass<Passes>(body, cell_at(e, start + lane, j, k), pass);
            SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, lanes[n][lane], terms[n]);
          }
        }
      }
    }
    Result result;
    for (int lane = 0; lane < used; ++lane) {
      SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, result[n], lanes[n][lane]);
    }
    return result;
  }
}

// Hides the kernel's type from Kokkos: its launch code is compiled once, and a launch copies no Views.
template <class Result>
struct Tiles {
  Result (*run)(const void*, const Extent&, int);
  const void* kernel;
  const Extent* extent;

  Result operator()(int tile) const { return run(kernel, *extent, tile); }
};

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
  if (count == 0) return;
  Result part;
  Kokkos::parallel_reduce(name, Range(0, count), Reduction<Result, Body, N...>{body},
                          std::conditional_t<(N < Result::kSums), Kokkos::Sum<double, Kokkos::HostSpace>,
                                             Kokkos::Max<double, Kokkos::HostSpace>>(part[N])...);
  (Result::merge(N, total[N], part[N]), ...);
}

}  // namespace loop_detail

template <class Body>
void for_each_item(Kernel kernel, int count, const Body& body) {
  bytes_moved += static_cast<double>(kernel.bytes) * count;
  if (count > 0) Kokkos::parallel_for(kernel.name, loop_detail::Range(0, count), body);
}

template <class Result, class Body>
Result reduce_items(Kernel kernel, int count, const Body& body) {
  bytes_moved += static_cast<double>(kernel.bytes) * count;
  Result total;
  loop_detail::reduce_into(total, kernel.name, count, body, std::make_integer_sequence<int, Result::kCount>());
  return total;
}

template <class Body>
void for_each_cell(Kernel kernel, const Extents& extents, const Body& body) {
  using namespace loop_detail;
  for (const Extent& extent : extents) {
    bytes_moved += static_cast<double>(kernel.bytes) * extent.count();
    if constexpr (kFlat) {
      Kokkos::parallel_for(kernel.name, Range(0, extent.count()), FlatCells<void, 0, Body>{extent, body});
    } else {
      Kokkos::parallel_for(kernel.name, Range(0, tile_count(extent)),
                           Tiles<void>{run_tile<void, 0, Body>, &body, &extent});
    }
  }
}

// The totals of this rank's cells. With `Passes`, body(cell, pass) runs that often: a CPU then loops over a row once a
// pass, which keeps a large kernel within its registers and prefetchers.
template <class Result, int Passes = 0, class Body>
Result reduce_cells(Kernel kernel, const Extents& extents, const Body& body) {
  using namespace loop_detail;
  constexpr auto kEach = std::make_integer_sequence<int, Result::kCount>();
  Result total;
  for (const Extent& extent : extents) {
    bytes_moved += static_cast<double>(kernel.bytes) * extent.count();
    if constexpr (kFlat) {
      reduce_into(total, kernel.name, extent.count(), FlatCells<Result, Passes, Body>{extent, body}, kEach);
    } else {
      reduce_into(total, kernel.name, tile_count(extent), Tiles<Result>{run_tile<Result, Passes, Body>, &body, &extent},
                  kEach);
    }
  }
  return total;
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
