// The stream function of a 2D flow: u = dpsi/dy, v = -dpsi/dx.
#pragma once

#include "case/case.hpp"
#include "grid/grid.hpp"
#include "grid/host_field.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct StreamFunction {
  HostField nodes;  // over cells.grown(0, 1, 2) of each patch
  double min = 0;   // extrema between the nodes, from a parabola; the same on all ranks
  double max = 0;
};

// Collective. Sums the face fluxes Solver::flux(0) and flux(1). Zero on the first wall of the case, or without walls
// at the first node of the first block.
StreamFunction stream_function(const Case& setup, const Grid& grid, const HostField& flux_i, const HostField& flux_j,
                               const Communicator& ranks);

}  // namespace skewflow
