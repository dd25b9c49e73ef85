// Parts a rank's cells into those that other ranks wait for, and the rest, whose work can hide the messages.
#pragma once

#include "layout/halo_plan.hpp"

namespace skewflow {

struct RimAndInterior {
  Extents rim;  // whole layers along the sides of the patches, which hold all cells that the plan sends
  Extents interior;
};

RimAndInterior part_at_rim(const Layout& layout, const HaloPlan& plan, int depth);

}  // namespace skewflow
