// Values on the host, over the cells or faces of a rank's patches.
#pragma once

#include <vector>

#include "base/types.hpp"

namespace skewflow {

// One value per index of `box`, i fastest.
struct PatchValues {
  Box box;
  std::vector<double> values;

  double operator()(const Index3& index) const { return values[box.offset(index)]; }
};

// One scalar on this rank's patches, in the order of Grid::patches().
using HostField = std::vector<PatchValues>;

// A cell of one of this rank's patches, or a ghost beyond one of its faces.
struct PatchCell {
  int patch = 0;
  Index3 cell{};
};

}  // namespace skewflow
