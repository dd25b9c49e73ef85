// Copies a split multigrid level to every rank, and back.
#pragma once

#include <vector>

#include "halo/halo.hpp"
#include "kernels/copy.hpp"
#include "layout/hierarchy.hpp"

namespace skewflow {

template <class Value>
class Gatherer {
 public:
  // `direct` is as a Halo's.
  Gatherer(const GatherPlan& plan, const Layout& split, bool direct)
      : part("gathered part", split.slots),
        ranks_(split.ranks),
        direct_(direct),
        own_(to_device<int>("gather own", plan.own)),
        all_(to_device<int>("gather all", plan.all)),
        back_to_(to_device<int>("gather back to", plan.back_to)),
        back_from_(to_device<int>("gather back from", plan.back_from)),
        buffer_("gather buffer", plan.all.size()),
        staged_("gather staged", direct ? 0 : plan.all.size()) {
    for (const int count : plan.counts) {
      starts_.push_back(starts_.empty() ? 0 : starts_.back() + bytes_.back());
      bytes_.push_back(count * static_cast<int>(sizeof(Value)));
    }
  }

  void collect(const Array<Value>& whole) {
    const int start = starts_[ranks_.rank()];
    kernels::copy_indexed("gather pack", static_cast<int>(own_.size()), 1, part.data(), {own_},
                          buffer_.data() + start / sizeof(Value), {});
    if (!direct_) queue_copy(staged_, buffer_, bytes_[ranks_.rank()], start);
    wait_for_device();
    ranks_.all_gather(direct_ ? buffer_.data() : staged_.data(), bytes_, starts_);
    if (!direct_) queue_copy(buffer_, staged_, buffer_.size() * sizeof(Value));
    kernels::copy_indexed("gather unpack", static_cast<int>(all_.size()), 1, buffer_.data(), {}, whole.data(), {all_});
    halo_traffic.gathers += 1;
    halo_traffic.gathered_bytes += bytes_[ranks_.rank()];
  }

  void hand_back(const Array<Value>& whole) {
    kernels::copy_indexed("scatter", static_cast<int>(back_to_.size()), 1, whole.data(), {back_from_}, part.data(),
                          {back_to_});
  }

  Array<Value> part;  // this rank's share

 private:
  Communicator ranks_;
  bool direct_;
  Array<int> own_, all_, back_to_, back_from_;
  Array<Value> buffer_;
  PinnedArray<Value> staged_;
  std::vector<int> bytes_, starts_;  // of each rank's share
};

}  // namespace skewflow
