// Totals that the device may still be computing. The host waits only when it reads one, and then gets all that are due.
#pragma once

#include <algorithm>
#include <memory>
#include <utility>
#include <vector>

#include "kernels/cell.hpp"

namespace skewflow {

// How often the host has waited for the device. A CPU counts where a GPU would wait; `skewflow bench` reads it.
inline double device_waits = 0;

// The results of the reductions that were launched since the last wait.
class TotalsQueue {
 public:
  struct Delivery {
    int first = 0;
    std::vector<double> values;
    bool has_arrived = false;
  };

  static TotalsQueue& instance() {
    static std::unique_ptr<TotalsQueue> queue;
    if (!queue) {
      queue = std::make_unique<TotalsQueue>();
      Kokkos::push_finalize_hook([] { queue.reset(); });
    }
    return *queue;
  }

  std::shared_ptr<Delivery> reserve(int count) {
    if (used_ + count > kCapacity) wait();
    return due_.emplace_back(
        std::make_shared<Delivery>(Delivery{std::exchange(used_, used_ + count), std::vector<double>(count)}));
  }

  // Valid for kernels that are launched before the next reduction.
  double* on_device(const Delivery& delivery) const { return on_device_.data() + delivery.first; }

  void wait() {
    if (kOnDevice) queue_copy(on_host_, on_device_, used_ * sizeof(double));
    Kokkos::fence();
    const double* results = kOnDevice ? on_host_.data() : on_device_.data();
    for (const auto& delivery : due_) {
      std::copy_n(results + delivery->first, delivery->values.size(), delivery->values.begin());
      delivery->has_arrived = true;
    }
    due_.clear();
    used_ = 0;
    device_waits += 1;
  }

 private:
  static constexpr int kCapacity = 1024;

  Array<double> on_device_{"totals", kCapacity};
  PinnedArray<double> on_host_{"totals on the host", kCapacity};
  int used_ = 0;
  std::vector<std::shared_ptr<Delivery>> due_;
};

inline void wait_for_device() { TotalsQueue::instance().wait(); }

// The Totals of any number of launches together.
template <class Result>
class Pending {
 public:
  Pending() = default;
  explicit Pending(std::shared_ptr<TotalsQueue::Delivery> delivery) : parts_{{std::move(delivery), 0}} {}

  Pending& operator+=(const Pending& other) {
    parts_.insert(parts_.end(), other.parts_.begin(), other.parts_.end());
    return *this;
  }

  // One of the totals, still without waiting.
  template <int N>
  auto only() const {
    Pending<std::conditional_t<(N < Result::kSums), Totals<1>, Totals<0, 1>>> one;
    for (const auto& [delivery, first] : parts_) one.parts_.emplace_back(delivery, first + N);
    return one;
  }

  // Of a single launch; see TotalsQueue::on_device().
  const double* on_device() const { return TotalsQueue::instance().on_device(*parts_.at(0).first); }

  // These three wait. The maxima are at least those of `totals`.
  Result get(Result totals = {}) const {
    for (const auto& [delivery, first] : parts_) {
      if (!delivery->has_arrived) wait_for_device();
      for (int n = 0; n < Result::kCount; ++n) Result::merge(n, totals[n], delivery->values[first + n]);
    }
    return totals;
  }
  operator Result() const { return get(); }  // NOLINT(google-explicit-constructor)
  double operator[](int n) const { return get()[n]; }

 private:
  template <class>
  friend class Pending;

  std::vector<std::pair<std::shared_ptr<TotalsQueue::Delivery>, int>> parts_;
};

using PendingSum = Pending<Totals<1>>;
using PendingMax = Pending<Totals<0, 1>>;

// What an update has done to a field, over its cells and components.
enum ChangeTotal { kSquaredChanges, kLargestChange };
using Change = Totals<1, 1>;
using PendingChange = Pending<Change>;

KOKKOS_FORCEINLINE_FUNCTION void count_change(double change, Change& totals) {
  totals[kSquaredChanges] += change * change;
  totals[kLargestChange] = math::max(math::abs(change), totals[kLargestChange]);
}

}  // namespace skewflow
