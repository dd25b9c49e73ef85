#include "flow/monitor.hpp"

#include <algorithm>
#include <cmath>

namespace skewflow {

kernels::FlowTotals flow_totals(const Flow& flow, const Vectors& velocity) {
  return over_ranks(flow.mesh.ranks, flow.mesh.with_metrics([&](const auto& g) {
    return kernels::flow_totals(g, flow.mesh.layout.cells, velocity, flow.state.flux.next);
  }));
}

void measure(Flow& flow, const kernels::FlowTotals& totals) {
  const Mesh& mesh = flow.mesh;
  Diagnostics& now = flow.diagnostics;
  now.kinetic_energy = totals[kernels::kEnergy] / mesh.volume;
  now.enstrophy = totals[kernels::kEnstrophy] / mesh.volume;
  for (int a = 0; a < 3; ++a) now.momentum[a] = totals[kernels::kMomentum + a] / mesh.volume;
  flow.state.mean_velocity = now.momentum;
  now.divergence_faces = totals[kernels::kFaceDivergence];
  now.divergence_cells = totals[kernels::kCellDivergence];
  now.cfl_rate = totals[kernels::kRate];
  now.mean_cfl_rate = totals[kernels::kRateSum] / mesh.cell_count();
  now.cfl = now.cfl_rate * now.dt;
  for (TransportedField& field : flow.state.fields) {
    if (field.is_velocity()) {
      field.range = std::sqrt(totals[kernels::kSpeedSquared]);
      const Vec3 of_ring = mesh.turn ? now.momentum - mesh.turn->across(now.momentum) : now.momentum;
      field.variance = std::max(2 * now.kinetic_energy - dot(of_ring, of_ring), 0.0);
      continue;
    }
    // About the last mean, so that an offset costs no digits. A second pass is needed only if the mean has moved far.
    for (int pass = 0; pass < 2; ++pass) {
      const auto [sum, squares, largest] =
          over_ranks(mesh.ranks, mesh.with_metrics([&](const auto& g) {
            return kernels::deviation(g, mesh.layout.cells, component(field.values.next, 0), field.mean);
          })).value;
      const double shift = sum / mesh.volume;
      field.mean += shift;
      field.range = largest;
      field.variance = std::max(squares / mesh.volume - shift * shift, 0.0);
      if (std::abs(shift) <= 0.1 * largest) break;
    }
  }
}

void close_budget(Flow& flow, const Diagnostics& before) {
  Diagnostics& now = flow.diagnostics;
  const RightHandSide& rhs = flow.transports[0]->right_hand_side();
  const Work& own = rhs.work;
  const Totals<5> sums =
      over_ranks(flow.mesh.ranks, Totals<5>{{own.viscous_dissipation[0], own.wall_work[0], own.forcing_work[0],
                                             own.buoyancy_work[0], own.drag_loss[0]}});
  const double volume = flow.mesh.volume;
  EnergyBudget& budget = now.budget = {sums[0] / volume, sums[1] / volume, sums[2] / volume, sums[3] / volume, 0};
  budget.forcing_work += 0.5 * dot(rhs.uniform, before.momentum + now.momentum);
  const double growth = flow.setup.time.steady ? 0 : (now.kinetic_energy - before.kinetic_energy) / now.dt;
  budget.numerical_dissipation =
      budget.wall_work + budget.forcing_work + budget.buoyancy_work - budget.viscous_dissipation - growth;
  now.drag_loss = sums[4] / volume;
  now.driving_force = rhs.driving_force;
}

// A steady run forgets its start, so there the fields' own ranges count only where nothing else gives a scale.
void update_scales(Flow& flow, bool afresh) {
  const bool steady = flow.setup.time.steady;
  const double length = flow.scales.length;
  for (TransportedField& field : flow.state.fields) {
    if (afresh) field.scale = 0;
    if (field.is_velocity()) continue;
    const FieldBoundaries& boundaries = *field.boundaries;
    const double given = std::max(boundaries.highest - boundaries.lowest, boundaries.largest_flux * length);
    field.scale = steady && given > 0 ? given : std::max(field.scale, field.reach(length));
  }
  TransportedField& u = flow.state.velocity();
  u.scale = std::max({u.scale, u.boundaries->highest, norm(flow.setup.physics.bulk_velocity.value_or(Vec3{})),
                      forced_speed(flow.limits().acceleration, length, u.spec.diffusivity)});
  if (afresh && (!steady || u.scale == 0)) u.scale = std::max(u.scale, u.range);
}

}  // namespace skewflow
