// What a Solver holds.
#pragma once

#include "flow/integrators/integrator.hpp"
#include "flow/readout/doubts.hpp"
#include "flow/readout/statistics.hpp"
#include "flow/readout/surface_means.hpp"
#include "flow/readout/turbulence_budget.hpp"
#include "flow/solver.hpp"
#include "flow/start/start.hpp"

namespace skewflow {

// What it takes to remove the checkerboard from a pressure.
struct CheckerboardFilter {
  Vectors gradient, flux;
  Halo halo;
};

struct SolverParts {
  SolverParts(const Case& setup, const Grid& grid, const Communicator& ranks)
      : flow(setup, grid, ranks), doubts(flow) {}

  void start(const std::map<std::string, HostField>& given, Noisy noisy);
  void build_integrator();
  void build_statistics();

  // The pressure at the present time, with ghosts; zero on average if no outflow fixes its level. It lies in `readout`.
  Scalars present_pressure(bool remove_checkerboard);
  const Scalars& readout_array();
  // Brings `face_loads` to the present on these boundaries.
  const LoadsOfBoundaries& present_face_loads(const std::vector<int>& boundaries);
  void sample_surfaces();

  Flow flow;
  Doubts doubts;
  std::unique_ptr<Integrator> integrator;
  std::optional<RunningMeans> means;
  std::optional<SurfaceMeans> surface_means;
  std::optional<TurbulenceBudget> budget;
  std::optional<CheckerboardFilter> filter;  // kept only for the surface means, which need it in each step
  Scalars readout;
  Array<SurfaceStencil> surface;  // these five are made when output first needs them
  LoadsOfBoundaries face_loads;
  Vectors positions;
  PinnedArray<int> picked_slots;
  PinnedArray<double> picked;
  std::vector<Warning> restart_warnings;
};

}  // namespace skewflow
