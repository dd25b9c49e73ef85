// Means over groups of faces or cells, with weights, on the device.
#pragma once

#include <vector>

#include "kernels/outflow_pressure.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

class GroupMeans {
 public:
  GroupMeans() = default;
  // Collective. The group and the weight of each of this rank's members; all ranks number the groups alike. `places`
  // says where their values lie, unless that is in their order.
  GroupMeans(const std::vector<int>& groups, const std::vector<double>& weights, int group_count,
             const Communicator& ranks, const std::vector<int>& places = {});

  // Collective. Valid until the next call.
  const Array<double>& of(const Scalars& values) const;

  Array<int> group_of;

 private:
  Communicator ranks_;
  kernels::Groups into_parts_, into_groups_;  // a large group is summed in parts, for many threads to share
  Array<double> parts_, means_;
  PinnedArray<double> staged_;
};

}  // namespace skewflow
