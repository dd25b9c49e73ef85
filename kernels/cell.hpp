// What the body of a kernel works with: a cell, loops over directions, and the totals that it returns.
#pragma once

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

#if defined(__CUDA_ARCH__) || defined(__HIP_DEVICE_COMPILE__)
#define SKEWFLOW_KEEP_ROLLED_ON_GPU _Pragma("unroll 1")
#else
#define SKEWFLOW_KEEP_ROLLED_ON_GPU SKEWFLOW_UNROLL
#endif

// A loop over directions or components. It must be unrolled for the cell loop around it to vectorise.
// NOLINTNEXTLINE(bugprone-macro-parentheses): `index` is declared here
#define SKEWFLOW_EACH(index, count) SKEWFLOW_UNROLL for (int index = 0; index < (count); ++index)

namespace skewflow {

// A cell, or one of its lower faces.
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

KOKKOS_FORCEINLINE_FUNCTION Cell cell_at(const Extent& e, int i, int j, int k) {
  return {e.origin + i + j * e.stride[1] + k * e.stride[2],
          i,
          {e.line[0] + i, e.line[1] + j, e.line[2] + k},
          {1, e.stride[1], e.stride[2]}};
}

// What a reducing kernel returns for one item: `Sums` terms to add, then `Maxima` values.
template <int Sums, int Maxima = 0>
struct Totals {
  static constexpr int kSums = Sums;
  static constexpr int kCount = Sums + Maxima;
  double value[kCount] = {};

  KOKKOS_FORCEINLINE_FUNCTION double operator[](int n) const { return value[n]; }
  KOKKOS_FORCEINLINE_FUNCTION double& operator[](int n) { return value[n]; }
  KOKKOS_FORCEINLINE_FUNCTION static Totals of_nothing() {
    Totals totals;
    SKEWFLOW_EACH(n, Maxima) totals[Sums + n] = -HUGE_VAL;
    return totals;
  }
  KOKKOS_FORCEINLINE_FUNCTION static void merge(int n, double& total, double term) {
    total = n < Sums ? total + term : math::max(term, total);
  }
};

}  // namespace skewflow
