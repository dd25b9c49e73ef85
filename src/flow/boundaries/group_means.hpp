// Means over groups of faces, weighted by area, on the device.
#pragma once

#include <vector>

#include "kernels/outflow_pressure.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

class GroupMeans {
 public:
  GroupMeans() = default;
  // Collective. The group and the area of each of this rank's faces; all ranks number the groups alike.
  GroupMeans(const std::vector<int>& groups, const std::vector<double>& areas, int group_count,
             const Communicator& ranks);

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
