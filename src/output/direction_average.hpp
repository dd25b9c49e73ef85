// Volume-weighted averages along chosen grid directions, each block on its own.
#pragma once

#include <array>

#include "flow/results.hpp"
#include "grid/topology.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

class DirectionAverage {
 public:
  // Keeps a reference to `topology`.
  DirectionAverage(const Topology& topology, const std::array<bool, 3>& directions, HostField volumes,
                   const Communicator& ranks);

  bool averages_any() const { return directions_[0] || directions_[1] || directions_[2]; }
  // The cells of a box that stand for the rest: those with index 0 along the averaged directions.
  Box representatives(Box cells) const;
  // Collective. Gives every cell the average of its line, plane or block.
  HostField operator()(HostField field) const;

 private:
  const Topology& topology_;
  std::array<bool, 3> directions_;
  HostField volumes_;
  Communicator ranks_;
};

}  // namespace skewflow
