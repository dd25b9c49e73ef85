// The dynamic model's constant, from averages along grid directions or over each cell's neighbourhood.
#pragma once

#include "flow/group_means.hpp"
#include "flow/terms/term.hpp"

namespace skewflow {

// Every call is collective.
class DynamicConstant {
 public:
  DynamicConstant(const TermContext& context, const std::array<bool, 3>& directions);

  // length_squared = C Delta^2. The gradients need their ghosts across joins.
  void fit(const DiffusedState& velocity, const Vectors& gradients, const Scalars& width_squared,
           const Scalars& length_squared);

 private:
  void group_cells(const std::array<bool, 3>& directions);

  TermContext context_;
  Vectors products_;
  Vectors blurred_;  // these two serve local averages
  std::optional<Halo> halo_;
  GroupMeans groups_;
  Array<int> group_of_;  // by slot
};

}  // namespace skewflow
