// Refuses boundary velocities and driving forces that an incompressible flow on this grid cannot follow.
#pragma once

#include "case/case.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. Throws InputError on all ranks for a wall that moves through itself, a net inflow without an outflow
// boundary, and a bulk velocity or pressure gradient along a direction that is not periodic.
void check_boundary_flow(const Case& setup, const Grid& grid, const Communicator& ranks);

// A vector without its parts along the directions in which the grid is periodic.
Vec3 across_periodic_directions(const Topology& topology, const Vec3& vector);

}  // namespace skewflow
