// The loop of a finite-volume balance: values on the faces, then a result in each cell from those around it.
//
// A balance is a struct with
//   kDim, kSamples, kFluxes   dimensions, and the number of values that sample() and face() give
//   kStaged                   false if faces are so cheap that a CPU does best to go cell by cell too
//   Result                    a Totals
//   sample(slot, a)           a field that is costly to read on a stencil; not needed if kSamples is 0
//   face(c, m, q)             the FaceValues of c's lower face in direction m; q(cell, a) is sample(cell.slot, a)
//   cell(c, faces)            stores what it has to, and returns the cell's Result
//
// A GPU thread calls face() for all sides of its cell. A CPU would run out of registers and prefetchers that way, so it
// marches a tile through the planes and does one stage at a time, which finds the stage before in the cache.
#pragma once

#include <memory>

#include "kernels/loop.hpp"

namespace skewflow {

template <int Count>
struct FaceValues {
  Real value[Count] = {};

  KOKKOS_FORCEINLINE_FUNCTION Real operator[](int n) const { return value[n]; }
  KOKKOS_FORCEINLINE_FUNCTION Real& operator[](int n) { return value[n]; }
};

// Over all sides of a cell: the values of the upper faces less those of the lower, and their plain sum.
template <int Count>
struct FaceSums {
  Real outflow[Count] = {};
  Real sum[Count] = {};

  KOKKOS_FORCEINLINE_FUNCTION void add(int n, Real lower, Real upper) {
    outflow[n] += upper - lower;
    sum[n] += upper + lower;
  }
};

namespace loop_detail {

template <class Balance>
using SumsOf = FaceSums<Balance::kFluxes>;

template <class Balance>
struct CellByCell {
  Balance balance;

  KOKKOS_FORCEINLINE_FUNCTION typename Balance::Result operator()(const Cell& c) const {
    const Samples q{balance};
    SumsOf<Balance> faces;
    SKEWFLOW_EACH(m, Balance::kDim) {
      // Unrolled, this loop lets a GPU's compiler load for all faces at once, which takes every register there is.
      SKEWFLOW_KEEP_ROLLED_ON_GPU
      for (int upper = 0; upper < 2; ++upper) {
        const auto values = balance.face(c.moved(m, upper), m, q);
        SKEWFLOW_EACH(n, Balance::kFluxes) {
          faces.outflow[n] += upper == 1 ? values[n] : -values[n];
          faces.sum[n] += values[n];
        }
      }
    }
    return balance.cell(c, faces);
  }

  struct Samples {
    const Balance& balance;
    KOKKOS_FORCEINLINE_FUNCTION auto operator()(const Cell& at, int a) const { return balance.sample(at.slot, a); }
  };
};

constexpr int kColumnRows = 8;  // all stages of a plane fit in the level-2 cache
constexpr int kScratchValues = 80 << 10;

inline Real* thread_scratch() {
  struct alignas(64) Scratch {
    Real values[kScratchValues];
  };
  static thread_local const std::unique_ptr<Scratch> scratch(new Scratch);
  return scratch->values;
}

// One thread's way through a patch. Rows of fixed length let the compiler address a whole stencil from one register.
template <class Balance>
class March {
 public:
  using Result = typename Balance::Result;

  static int shares() { return Kokkos::DefaultHostExecutionSpace().concurrency(); }

  // The patch is cut into columns along k, and each share gets an equal number of their planes.
  static Result run(const Balance& balance, const Extent& e, int share) {
    March march(balance, e);
    const int across = (e.size[0] + kLanes - 1) / kLanes;
    const int columns = across * ((e.size[1] + kColumnRows - 1) / kColumnRows);
    const auto first_plane = [&](std::int64_t n) { return static_cast<int>(n * columns * e.size[2] / shares()); };
    const int end = first_plane(share + 1);
    for (int plane = first_plane(share); plane < end;) {
      const int column = plane / e.size[2];
      const int k = plane % e.size[2];
      const int planes = std::min(e.size[2] - k, end - plane);
      march.climb(column % across * kLanes, column / across * kColumnRows, k, k + planes);
      plane += planes;
    }
    return march.lanes_.total();
  }

 private:
  static constexpr int kDim = Balance::kDim;
  static constexpr std::ptrdiff_t kPad = 64 / sizeof(Real);  // keeps a row's first cell on a cache line
  static constexpr std::ptrdiff_t kRow = kLanes + 2 * kPad;
  static constexpr std::ptrdiff_t kPlane = (kColumnRows + 2) * kRow;
  static constexpr int kRing = 4;  // planes of samples; and of faces: i, j, and k below even and odd planes
  static_assert(kRing * (Balance::kSamples + Balance::kFluxes) * kPlane <= kScratchValues);

  March(const Balance& balance, const Extent& e)
      : balance_(balance), extent_(e), scratch_(thread_scratch()), lanes_(e.size[0]) {}

  void climb(int i, int j, int first_plane, int end_plane) {
    first_i_ = i;
    first_j_ = j;
    width_ = std::min(kLanes, extent_.size[0] - i);
    rows_ = std::min(kColumnRows, extent_.size[1] - j);
    constexpr int kAhead = kDim - 2;
    for (int k = first_plane - 2 * kAhead; k < end_plane; ++k) {
      if constexpr (Balance::kSamples > 0) fill_samples(k + kAhead);
      if constexpr (kDim == 3) {
        if (k + 1 >= first_plane) fill_faces<2>(k + 1);
      }
      if (k < first_plane) continue;
      fill_faces<0>(k);
      fill_faces<1>(k);
      finish_cells(k);
    }
  }

  Cell row_start(int j, int k) const { return cell_at(extent_, first_i_, first_j_ + j, k); }

  // Where a row of first values starts; the further ones follow kPlane apart. Not inlined, or GCC takes the sum apart
  // and keeps a pointer for each point of a stencil.
  __attribute__((noinline)) Real* scratch_row(int plane, int j) const {
    return scratch_ + plane * kPlane + (j + 1) * kRow + kPad;
  }
  Real* sample_row(int j, int k) const { return scratch_row((k & (kRing - 1)) * Balance::kSamples, j); }
  Real* face_row(int m, int j, int k) const {
    return scratch_row(kRing * Balance::kSamples + (m < 2 ? m : 2 + (k & 1)) * Balance::kFluxes, j);
  }

  __attribute__((flatten, noinline)) void fill_samples(int k) {
    const Balance& balance = balance_;
    const int width = width_;
    for (int j = -1; j <= rows_; ++j) {
      const int start = row_start(j, k).slot;
      Real* const row = sample_row(j, k);
      const auto store = [&](int i) {
        SKEWFLOW_EACH(a, Balance::kSamples) row[a * kPlane + i] = balance.sample(start + i, a);
      };
      store(-1);

      SKEWFLOW_SIMD
      for (int i = 0; i < width; ++i) store(i);
      store(width);
    }
  }

  template <int M>
  __attribute__((flatten, noinline)) void fill_faces(int k) {
    const Balance& balance = balance_;
    const int width = width_ + (M == 0 ? 1 : 0);
    for (int j = 0; j < rows_ + (M == 1 ? 1 : 0); ++j) {
      const Cell start = row_start(j, k);
      const Real* const samples[3] = {sample_row(j, k - 1), sample_row(j, k), sample_row(j, k + 1)};
      Real* const row = face_row(M, j, k);

      SKEWFLOW_SIMD
      for (int i = 0; i < width; ++i) {
        const Cell c = start.moved(0, i);
        const auto q = [&](const Cell& at, int a) {
          const Real* const plane = samples[at.line[2] - c.line[2] + 1] + i;
          return plane[a * kPlane + (at.line[1] - c.line[1]) * kRow + (at.i - c.i)];
        };
        const auto values = balance.face(c, M, q);
        SKEWFLOW_EACH(n, Balance::kFluxes) row[n * kPlane + i] = values[n];
      }
    }
  }

  __attribute__((flatten, noinline)) void finish_cells(int k) {
    const Balance& balance = balance_;
    const int width = width_;
    for (int j = 0; j < rows_; ++j) {
      const Cell start = row_start(j, k);
      const Real* const lower[3] = {face_row(0, j, k), face_row(1, j, k), face_row(2, j, k)};
      const Real* const upper[3] = {lower[0] + 1, lower[1] + kRow, face_row(2, j, k + 1)};

      SKEWFLOW_SIMD
      for (int i = 0; i < width; ++i) {
        SumsOf<Balance> faces;
        SKEWFLOW_EACH(m, kDim) {
          SKEWFLOW_EACH(n, Balance::kFluxes) faces.add(n, lower[m][n * kPlane + i], upper[m][n * kPlane + i]);
        }
        lanes_.add(i, balance.cell(start.moved(0, i), faces));
      }
    }
  }

  const Balance& balance_;
  const Extent extent_;
  Real* const scratch_;
  int first_i_ = 0, first_j_ = 0, width_ = 0, rows_ = 0;  // of the present column
  Lanes<Result> lanes_;
};

template <class Balance>
struct MarchSweep {
  const Balance& balance;

  static int parts(const Extent& /*cells*/) { return March<Balance>::shares(); }
  typename Balance::Result run(const Extent& cells, int part) const {
    return March<Balance>::run(balance, cells, part);
  }
};

}  // namespace loop_detail

// The totals of this rank's cells.
template <class Balance>
Pending<typename Balance::Result> reduce_balance(Kernel kernel, const Extents& extents, const Balance& balance) {
  using namespace loop_detail;
  if constexpr (kFlat || !Balance::kStaged) {
    return reduce_cells<typename Balance::Result>(kernel, extents, CellByCell<Balance>{balance});
  } else {
    return sweep_boxes<typename Balance::Result>(kernel, extents, MarchSweep<Balance>{balance});
  }
}

}  // namespace skewflow
