// Finds the part of a halo that kernels can fill as they write: see Extent::ghost_offset.
#pragma once

#include "layout/halo_plan.hpp"

namespace skewflow {

// The layout's cells with the copies that a plan of face ghosts makes within this rank. Takes those out of the plan.
Extents take_ghost_copies(const Layout& layout, HaloPlan& plan);

}  // namespace skewflow
