// The figures of a step, and the watch for a solution that blows up.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/errors.hpp"
#include "flow/flow.hpp"
#include "kernels/diagnostics.hpp"

namespace skewflow {
namespace {

constexpr double kRunaway = 1e6;  // times the case's own scale

void close_budget(Flow& flow, const Diagnostics& before) {
  Diagnostics& now = flow.diagnostics;
  const EnergyBudget& own = flow.sources->work;
  const Totals<4> sums = over_ranks(
      flow.mesh.ranks, Totals<4>{{own.viscous_dissipation, own.wall_work, own.forcing_work, own.buoyancy_work}});
  const double volume = flow.mesh.volume;
  EnergyBudget& budget = now.budget = {sums[0] / volume, sums[1] / volume, sums[2] / volume, sums[3] / volume, 0};
  budget.forcing_work += 0.5 * dot(flow.sources->uniform_force, before.momentum + now.momentum);
  const double growth = flow.is_steady() ? 0 : (now.kinetic_energy - before.kinetic_energy) / now.dt;
  budget.numerical_dissipation =
      budget.wall_work + budget.forcing_work + budget.buoyancy_work - budget.viscous_dissipation - growth;
}

// Throws on all ranks, naming the cell with the largest value; one that is not a number counts as infinite.
void report_worst_cell(const Flow& flow, const char* name, const Vectors& field) {
  const Layout& layout = flow.mesh.layout;
  const auto values = to_host(flattened(field));
  double worst = -1;
  std::string where;
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    for (int a = 0; a < static_cast<int>(field.extent(1)); ++a) {
      const double value = values(layout.at(slot, a));
      const double size = std::isnan(value) ? std::numeric_limits<double>::infinity() : std::abs(value);
      if (size <= worst) continue;
      worst = size;
      where = fmt::format("{} is {:g} in {}", field.extent(1) == 1 ? name : fmt::format("{} {}", name, "uvw"[a]), value,
                          flow.mesh.grid.describe(layout.patches[p].block, cell));
    }
  });
  const bool is_here = worst == flow.mesh.ranks.max(worst);
  flow.mesh.ranks.together([&] {
    if (!is_here) return;
    throw DivergenceError(
        fmt::format("diverged at step {} (t = {:g}): {}; try a smaller time step or a finer grid there",
                    flow.diagnostics.step, flow.diagnostics.time, where));
  });
}

}  // namespace

void measure(Flow& flow) {
  const Mesh& mesh = flow.mesh;
  Diagnostics& now = flow.diagnostics;
  const Diagnostics before = now;
  const kernels::FlowTotals totals = over_ranks(mesh.ranks, mesh.with_metrics([&](const auto& g) {
    return kernels::flow_totals(g, mesh.layout.cells, flow.velocity.next, flow.flux.next);
  }));
  now.kinetic_energy = totals[kernels::kEnergy] / mesh.volume;
  now.enstrophy = totals[kernels::kEnstrophy] / mesh.volume;
  for (int a = 0; a < 3; ++a) now.momentum[a] = totals[kernels::kMomentum + a] / mesh.volume;
  now.divergence_faces = totals[kernels::kFaceDivergence];
  now.divergence_cells = totals[kernels::kCellDivergence];
  flow.rate = totals[kernels::kRate];
  flow.speed = std::sqrt(totals[kernels::kSpeedSquared]);
  now.cfl = flow.rate * now.dt;
  if (now.step > 0) close_budget(flow, before);

  if (!flow.is_heated()) return;
  const Totals<1, 1> deviation = over_ranks(mesh.ranks, mesh.with_metrics([&](const auto& g) {
    return kernels::deviation(g, mesh.layout.cells, component(flow.temperature.next, 0), flow.mean_temperature);
  }));
  flow.mean_temperature += deviation[0] / mesh.volume;
  flow.temperature_range = deviation[1];
}

void stop_if_diverged(const Flow& flow) {
  const double speed = std::max({flow.scales.speed, flow.boundaries.speed, 1.0});
  if (!std::isfinite(flow.diagnostics.kinetic_energy) || flow.speed > kRunaway * speed) {
    report_worst_cell(flow, "velocity", flow.velocity.next);
  }
  if (!std::isfinite(flow.mean_temperature) ||
      flow.temperature_range > kRunaway * std::max(flow.scales.temperature, 1e3)) {
    report_worst_cell(flow, "temperature", flow.temperature.next);
  }
}

}  // namespace skewflow
