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
  Gatherer(const GatherPlan& plan, const Layout& split, const Layout& whole)
      : part("gathered part", split.slots),
        ranks_(split.ranks),
        own_(to_device<int>("gather own", plan.own)),
        own_copy_(to_device<int>("gather own copy", plan.own_copy)),
        ghost_(to_device<int>("gather ghosts", plan.ghost)),
        ghost_copy_(to_device<int>("gather ghost copy", plan.ghost_copy)),
        buffer_("gather buffer", whole.slots),
        staged_(whole.slots) {}

  void collect(const Array<Value>& whole) {
    Kokkos::deep_copy(buffer_, 0.0);
    kernels::copy_indexed("gather", static_cast<int>(own_.size()), 1, part.data(), {own_}, buffer_.data(), {own_copy_});
    Kokkos::deep_copy(host_view(staged_.data(), staged_.size()), buffer_);
    ranks_.sum(staged_.data(), staged_.size());
    Kokkos::deep_copy(buffer_, host_view(staged_.data(), staged_.size()));
    kernels::convert(buffer_, whole);
  }

  void hand_back(const Array<Value>& whole) {
    kernels::copy_indexed("scatter", static_cast<int>(own_.size()), 1, whole.data(), {own_copy_}, part.data(), {own_});
    kernels::copy_indexed("scatter", static_cast<int>(ghost_.size()), 1, whole.data(), {ghost_copy_}, part.data(),
                          {ghost_});
  }

  Array<Value> part;  // this rank's share

 private:
  Communicator ranks_;
  Array<int> own_, own_copy_, ghost_, ghost_copy_;
  Scalars buffer_;
  std::vector<double> staged_;
};

}  // namespace skewflow
