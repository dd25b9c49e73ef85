// Joins, from coincident nodes and periodic directions.
#pragma once

#include <vector>

#include "grid/joins/face_matcher.hpp"

namespace skewflow {

// Collective. These throw InputError for blocks that overlap, and the second for periodic sides that do not match.
void link_coincident_faces(Shell& shell);  // and those that the grid file declares periodic
void link_periodic_faces(Shell& shell, const Reservations& reservations);

// Makes blocks.nodes give the same bits on both sides of each join, up to the rounding of a periodic motion. What that
// changes in and around this rank's patches is found once, now.
void snap_nodes(Blocks& blocks, const std::vector<Join>& joins, const std::vector<Patch>& patches);

}  // namespace skewflow
