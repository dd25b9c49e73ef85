// Finds the part of a halo that kernels can fill as they write: see Extent::ghost_copy.
#pragma once

#include "layout/halo_plan.hpp"

namespace skewflow {

// The layout's cells with a ghost copy on each side that `plan` mirrors, or wraps round to the same patch's other side.
// Takes those copies out of the plan.
Extents take_ghost_copies(const Layout& layout, HaloPlan& plan);

}  // namespace skewflow
