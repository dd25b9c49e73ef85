// Blocks that meet with different nodes are not joined, and a name like imax would put a wall between them.
#pragma once

#include "grid/grid.hpp"

namespace skewflow {

// Collective. Throws InputError if a boundary lies against other cells, unless the case has singled it out.
void refuse_touching_sides(const Case& setup, const Grid& grid, const Communicator& ranks);

}  // namespace skewflow
