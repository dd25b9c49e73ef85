// Where kernels start: one launch for a list, and one for all boxes of an Extents.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#include "kernels/pending.hpp"

namespace skewflow {

// A kernel's label for Kokkos Tools, and the bytes per cell or item that it must read and write.
struct Kernel {
  const char* name;
  std::size_t bytes;
};

// Bytes of all kernels launched so far; `skewflow bench` reads it.
inline double bytes_moved = 0;

namespace loop_detail {

#ifdef SKEWFLOW_FLAT_LOOPS
constexpr bool kFlat = true;
#else
constexpr bool kFlat = kOnDevice;
#endif

// The largest block sets the registers of a thread. CUDA gives 168 for 384 threads. Without a bound, HIP plans for
// 1024 threads and leaves too few for a wide stencil.
#ifdef KOKKOS_ENABLE_CUDA
constexpr int kLargestBlock = 384;
#else
constexpr int kLargestBlock = 256;
#endif

// Without the hint, Kokkos sends a large body through constant memory, and waits for the kernel before.
inline auto range_of(int count) {
  return Kokkos::Experimental::require(
      Kokkos::RangePolicy<Kokkos::IndexType<int>, Kokkos::LaunchBounds<kLargestBlock, 1>>(0, count),
      Kokkos::Experimental::WorkItemProperty::HintLightWeight);
}

// Kokkos's combined reducers always wait for their result, so the Totals are reduced as an array.
template <class Result, class Body>
struct Reduction {
  using value_type = double[];  // NOLINT(modernize-avoid-c-arrays): as Kokkos asks

  Body body;
  int value_count = Result::kCount;

  KOKKOS_FORCEINLINE_FUNCTION void operator()(int item, double* totals) const { join(totals, body(item).value); }
  KOKKOS_FORCEINLINE_FUNCTION void init(double* totals) const {
    SKEWFLOW_EACH(n, Result::kCount) totals[n] = Result::of_nothing()[n];
  }
  KOKKOS_FORCEINLINE_FUNCTION void join(double* totals, const double* terms) const {
    SKEWFLOW_EACH(n, Result::kCount) Result::merge(n, totals[n], terms[n]);
  }
#if KOKKOS_VERSION < 30700
  KOKKOS_FORCEINLINE_FUNCTION void join(volatile double* totals, const volatile double* terms) const {
    SKEWFLOW_EACH(n, Result::kCount) {
      double total = totals[n];
      Result::merge(n, total, terms[n]);
      totals[n] = total;
    }
  }
#endif
};

// Returns nothing, or Pending<Result>.
template <class Result, class Body>
auto launch(const char* name, int count, const Body& body) {
  if constexpr (std::is_void_v<Result>) {
    if (count > 0) Kokkos::parallel_for(name, range_of(count), body);
  } else {
    if (count == 0) return Pending<Result>();
    TotalsQueue& queue = TotalsQueue::instance();
    const auto delivery = queue.reserve(Result::kCount);
    Kokkos::parallel_reduce(name, range_of(count), Reduction<Result, Body>{body},
                            Array<double>(queue.on_device(*delivery), Result::kCount));
    return Pending<Result>(delivery);
  }
}

// A sweep is a way through a box of cells, in two forms:
//   kGrown, at(cells, c)           on a GPU: in how many directions the items reach one layer further, and what one
//                                  thread does
//   parts(cells), run(cells, n)    on a CPU: the number of parts, and what a thread does with one

KOKKOS_FORCEINLINE_FUNCTION int items_along(const Extent& e, int axis, int grown) {
  return e.size[axis] + (axis < grown ? 1 : 0);
}

// An Extents on the device.
struct BoxTable {
  explicit BoxTable(const Extents& extents)
      : boxes(to_device<Extent>("boxes", extents.boxes())),
        ghost_slots(to_device<int>("ghost slots", extents.ghost_slots())) {
    std::vector<int> firsts;
    for (int grown = 0; grown <= 3; ++grown) {
      for (const Extent& e : extents.boxes()) {
        firsts.push_back(items[grown]);
        items[grown] += items_along(e, 0, grown) * items_along(e, 1, grown) * items_along(e, 2, grown);
      }
    }
    first_items = to_device<int>("first items", firsts);
  }

  static const BoxTable& of(const Extents& extents) {
    std::shared_ptr<void>& table = extents.device_table();
    if (!table) table = std::make_shared<BoxTable>(extents);
    return *static_cast<const BoxTable*>(table.get());
  }

  Array<Extent> boxes;
  Array<int> ghost_slots;
  Array<int> first_items;  // of each box, for each kGrown
  int items[4] = {};       // NOLINT(modernize-avoid-c-arrays)
};

template <class Result, class Sweep>
struct FlatSweep {
  const Extent* boxes;
  const int* first_items;
  int box_count;
  Sweep sweep;

  KOKKOS_FORCEINLINE_FUNCTION Result operator()(int item) const {
    int box = 0;
    for (int span = box_count; span > 1; span -= span / 2) box += first_items[box + span / 2] <= item ? span / 2 : 0;
    const Extent& e = boxes[box];
    const int n = item - first_items[box];
    const int width = items_along(e, 0, Sweep::kGrown);
    const int height = items_along(e, 1, Sweep::kGrown);
    const int row = n / width;
    return sweep.at(e, cell_at(e, n - row * width, row % height, row / height));
  }
};

// Each thread takes its share of every box. This hides the sweep's type from Kokkos, so that its launch code is
// compiled once.
template <class Result>
struct TiledSweep {
  int (*parts)(const Extent&);
  Result (*run)(const void*, const Extent&, int);
  const void* sweep;
  const Extents* extents;
  int threads;

  Result operator()(int thread) const {
    [[maybe_unused]] std::conditional_t<std::is_void_v<Result>, int, Result> totals{};
    if constexpr (!std::is_void_v<Result>) totals = Result::of_nothing();
    std::int64_t share = thread;  // moves on from box to box, or one thread would get all boxes that have one part
    for (const Extent& e : extents->boxes()) {
      const int count = parts(e);
      for (auto part = static_cast<int>(share * count / threads); part < (share + 1) * count / threads; ++part) {
        if constexpr (std::is_void_v<Result>) {
          run(sweep, e, part);
        } else {
          const Result terms = run(sweep, e, part);
          for (int n = 0; n < Result::kCount; ++n) Result::merge(n, totals[n], terms[n]);
        }
      }
      share = (share + 1) % threads;
    }
    if constexpr (!std::is_void_v<Result>) return totals;
  }
};

template <class Result, class Sweep>
Result run_part(const void* sweep, const Extent& cells, int part) {
  return static_cast<const Sweep*>(sweep)->run(cells, part);
}

template <class Result, class Sweep>
auto sweep_boxes(Kernel kernel, const Extents& extents, const Sweep& sweep) {
  for (const Extent& cells : extents.boxes()) bytes_moved += static_cast<double>(kernel.bytes) * cells.count();
  if constexpr (kFlat) {
    const BoxTable& table = BoxTable::of(extents);
    const auto boxes = static_cast<int>(table.boxes.size());
    return launch<Result>(
        kernel.name, table.items[Sweep::kGrown],
        FlatSweep<Result, Sweep>{table.boxes.data(), table.first_items.data() + Sweep::kGrown * boxes, boxes, sweep});
  } else {
    const int threads = Kokkos::DefaultHostExecutionSpace().concurrency();
    return launch<Result>(kernel.name, extents.empty() ? 0 : threads,
                          TiledSweep<Result>{Sweep::parts, run_part<Result, Sweep>, &sweep, &extents, threads});
  }
}

}  // namespace loop_detail
}  // namespace skewflow
