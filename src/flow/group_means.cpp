#include "flow/group_means.hpp"

#include <algorithm>

namespace skewflow {

GroupMeans::GroupMeans(const std::vector<int>& groups, const std::vector<double>& weights, int group_count,
                       const Communicator& ranks, const std::vector<int>& places)
    : group_of(to_device<int>("groups", groups)),
      ranks_(ranks),
      means_("group means", group_count),
      staged_("group means on the host", ranks.size() > 1 ? group_count : 0) {
  constexpr std::size_t kPart = 128;
  std::vector<std::vector<int>> members_of(group_count);
  std::vector<double> totals(group_count);
  for (int n = 0; n < static_cast<int>(groups.size()); ++n) {
    members_of[groups[n]].push_back(n);
    totals[groups[n]] += weights[n];
  }
  ranks.sum(totals.data(), totals.size());

  std::vector<int> members;
  std::vector<double> shares;
  std::vector<int> part_starts;
  std::vector<int> group_starts{0};
  for (int group = 0; group < group_count; ++group) {
    for (std::size_t n = 0; n < members_of[group].size(); ++n) {
      if (n % kPart == 0) part_starts.push_back(static_cast<int>(members.size()));
      const int member = members_of[group][n];
      members.push_back(places.empty() ? member : places[member]);
      shares.push_back(weights[member] / totals[group]);
    }
    group_starts.push_back(static_cast<int>(part_starts.size()));
  }
  parts_ = new_array<double>("parts of groups", part_starts.size());
  part_starts.push_back(static_cast<int>(members.size()));
  into_parts_ = {to_device<int>("part starts", part_starts), to_device<int>("members", members),
                 to_device<double>("shares", shares)};
  into_groups_.starts = to_device<int>("group starts", group_starts);
}

const Array<double>& GroupMeans::of(const Scalars& values) const {
  kernels::sum_groups(into_parts_, values, parts_);
  kernels::sum_groups(into_groups_, parts_, means_);
  if (staged_.size() == 0) return means_;
  queue_copy(staged_, means_, staged_.size() * sizeof(double));
  wait_for_device();
  ranks_.sum(staged_.data(), staged_.size());
  queue_copy(means_, staged_, staged_.size() * sizeof(double));
  return means_;
}

}  // namespace skewflow
