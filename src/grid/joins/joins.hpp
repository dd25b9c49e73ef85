// Joins, from coincident nodes and periodic directions.
#pragma once

#include <vector>

#include "grid/joins/shell.hpp"

namespace skewflow {

// Collective. Links the faces of the shell and returns the links as rectangles. The `reserved` sides of the shell are
// not made periodic. Throws InputError for periodic sides that do not match and for blocks that overlap.
std::vector<Join> find_joins(const std::vector<bool>& reserved, Shell& shell);

// Makes blocks.nodes give the same bits on both sides of each join, up to the rounding of a periodic shift. What that
// changes in and around this rank's patches is found once, now.
void snap_nodes(Blocks& blocks, const std::vector<Join>& joins, const std::vector<Patch>& patches);

}  // namespace skewflow
