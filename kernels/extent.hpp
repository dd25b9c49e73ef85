// Where a patch's cells lie in the flat arrays that hold all patches of a rank.
#pragma once

#include <vector>

namespace skewflow {

// NOLINTBEGIN(modernize-avoid-c-arrays): device code cannot call std::array's members
struct Extent {
  int origin = 0;  // slot of the first cell
  int size[3] = {1, 1, 1};
  int stride[3] = {1, 0, 0};
  int line[3] = {0, 0, 0};  // place of the first cell in arrays that hold one value per grid plane
  int ghost_copy[6] = {};   // for the cells along each side: how far off a ghost lies that copies them, or 0

  int count() const { return size[0] * size[1] * size[2]; }
};
// NOLINTEND(modernize-avoid-c-arrays)

using Extents = std::vector<Extent>;

}  // namespace skewflow
