// What the solver hands to host code.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "grid/host_field.hpp"

namespace skewflow {

// Rates of change of the mean kinetic energy over the last step:
// dK/dt = wall_work + forcing_work + buoyancy_work - viscous_dissipation - numerical_dissipation.
struct EnergyBudget {
  double viscous_dissipation = 0;  // that of the eddy viscosity included
  double wall_work = 0;            // and all else that crosses a boundary
  double forcing_work = 0;
  double buoyancy_work = 0;
  double numerical_dissipation = 0;
};

// The state after a step; the same on all ranks.
struct Diagnostics {
  std::int64_t step = 0;
  double time = 0;
  double dt = 0;
  double cfl = 0;
  double kinetic_energy = 0;
  double enstrophy = 0;
  Vec3 momentum{};
  double divergence_faces = 0;
  double divergence_cells = 0;
  int outer_iterations = 0;
  int pressure_iterations = 0;
  EnergyBudget budget;
  double residual = 0;       // steady runs: what time.tolerance bounds
  double drag_loss = 0;      // the part of the forcing work that slows the flow, of a force that reads it
  double driving_force = 0;  // the force per volume that holds physics.bulk_velocity
  double cfl_rate = 0;       // the CFL number per unit of dt
  double mean_cfl_rate = 0;  // over the cells
  double time_error = 0;     // the estimate that time.accuracy bounds; 0 on a step that has none
  std::string step_limit;    // what sets the length of the next step
  bool has_stalled = false;  // steady runs: more steps will not help

  // Since the run began:
  std::int64_t unconverged_steps = 0;  // they ended at scheme.max_outer
  double unconverged_change = 0;       // the largest change of velocity in the last iteration of such a step
  std::int64_t repeated_steps = 0;     // they failed, and were taken again with a shorter dt
};

// A reason to doubt the result. The text may change as the run goes on; the topic does not.
struct Warning {
  std::string topic;
  std::string text;
};

// A boundary face of this rank. Forces are the fluid's on the boundary.
struct SurfaceValue {
  int block = 0;
  Index3 cell{};
  Side side;
  Vec3 centre{};
  Vec3 area{};  // out of the fluid
  double pressure = 0;
  Vec3 shear{};          // viscous force per area
  double heat_flux = 0;  // conducted into the fluid, in units of k dT / L
};

struct SurfaceFace {
  PatchCell inside;
  Side side;
  double wall_distance = 0;  // of that cell's centre, along the normal
};

// Averages over time on a boundary face.
struct SurfaceMean {
  double pressure = 0;
  Vec3 shear{};
  double heat_flux = 0;
  double pressure_variance = 0;
};

// Sums over a whole boundary; the same on all ranks.
struct BoundaryLoad {
  double area = 0;
  Vec3 force{};
  Vec3 moment{};         // about output.moment_centre
  double flow_rate = 0;  // out of the domain
  double heat_flow = 0;  // conducted into the fluid; nusselt = heat_flow / area
};

// An array that a restart needs. With face_axis = m it lives on the faces of direction m: its boxes have one more
// layer along m than the patches, so neighbouring patches of a block overlap, with equal values.
struct StateField {
  std::string name;
  std::optional<int> face_axis;
  std::optional<int> boundary = {};  // it is then one row of values, for Solver::surface_faces() of this boundary
};

}  // namespace skewflow
