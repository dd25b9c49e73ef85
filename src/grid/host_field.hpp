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

// One of `count` slices of a box, along k. Large arrays are written in slabs, so that a copy of all is never made.
struct Slab {
  int number = 0;
  int count = 1;

  Box of(Box box) const {
    const int planes = box.size(2);
    box.hi[2] = box.lo[2] + (number + 1) * planes / count;
    box.lo[2] += number * planes / count;
    return box;
  }
};

// A cell of one of this rank's patches, or a ghost beyond one of its faces.
struct PatchCell {
  int patch = 0;
  Index3 cell{};
};

}  // namespace skewflow
