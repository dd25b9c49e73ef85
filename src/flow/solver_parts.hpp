// What a Solver holds.
#pragma once

#include "flow/integrators/integrator.hpp"
#include "flow/readout/doubts.hpp"
#include "flow/readout/statistics.hpp"
#include "flow/solver.hpp"

namespace skewflow {

struct SolverParts {
  SolverParts(const Case& setup, const Grid& grid, const Communicator& ranks)
      : flow(setup, grid, ranks), doubts(flow) {}

  void build_integrator();

  // The pressure at the present time, with ghosts; zero on average if no outflow fixes its level. It lies in `readout`.
  Scalars present_pressure(bool remove_checkerboard);
  const Scalars& readout_array();

  Flow flow;
  Doubts doubts;
  std::unique_ptr<Integrator> integrator;
  std::optional<RunningMeans> means;
  Scalars readout;
  Array<SurfaceStencil> surface;  // these four are made when output first needs them
  Vectors positions;
  PinnedArray<int> picked_slots;
  PinnedArray<double> picked;
  std::vector<Warning> restart_warnings;
};

}  // namespace skewflow
