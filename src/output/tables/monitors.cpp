#include "output/tables/monitors.hpp"

#include <utility>

#include "output/result_folder.hpp"

namespace skewflow {
namespace {

constexpr const char* kFirstHistoryHeader =  // all that version 0.1.0 had
    "step,time,dt,cfl,kinetic_energy,enstrophy,momentum_x,momentum_y,momentum_z,divergence_faces,divergence_cells,"
    "outer_iterations,pressure_iterations,viscous_dissipation,wall_work,forcing_work,buoyancy_work,"
    "numerical_dissipation,residual,driving_force";
constexpr const char* kAddedHistoryColumns = ",time_error";

Row history_row(const Diagnostics& state) {
  return {static_cast<double>(state.step),
          state.time,
          state.dt,
          state.cfl,
          state.kinetic_energy,
          state.enstrophy,
          state.momentum[0],
          state.momentum[1],
          state.momentum[2],
          state.divergence_faces,
          state.divergence_cells,
          static_cast<double>(state.outer_iterations),
          static_cast<double>(state.pressure_iterations),
          state.budget.viscous_dissipation,
          state.budget.wall_work,
          state.budget.forcing_work,
          state.budget.buoyancy_work,
          state.budget.numerical_dissipation,
          state.residual,
          state.driving_force,
          state.time_error};
}

constexpr const char* kBoundaryHeader =
    "step,time,force_x,force_y,force_z,moment_x,moment_y,moment_z,flow_rate,heat_flow";

Row boundary_row(Row row, const BoundaryLoad& load) {
  row.insert(row.end(), load.force.begin(), load.force.end());
  row.insert(row.end(), load.moment.begin(), load.moment.end());
  row.insert(row.end(), {load.flow_rate, load.heat_flow});
  return row;
}

}  // namespace

Monitors::Monitors(const std::filesystem::path& folder, const RunView& run, const PointSets& probes)
    : run_(run), probes_(probes) {
  const std::int64_t step = run.solver.diagnostics().step;
  std::string boundary_header = kBoundaryHeader;
  for (const PassiveScalar& scalar : run.setup.physics.scalars) boundary_header += "," + scalar.name + "_flow";
  run.ranks.on_root([&] {
    series_.emplace_back(folder / kHistoryFile, std::string(kFirstHistoryHeader) + kAddedHistoryColumns, step,
                         kFirstHistoryHeader);
    for (const Boundary& boundary : run.setup.boundaries) {
      series_.emplace_back(folder / table_file(TableKind::kBoundary, boundary.name), boundary_header, step);
    }
    for (const Sample& probe : run.setup.output.probes) {
      series_.emplace_back(folder / table_file(TableKind::kProbe, probe.name), "step,time," + PointSets::header(run),
                           step);
    }
  });
}

void Monitors::record() {
  const Diagnostics& state = run_.solver.diagnostics();
  std::vector<std::vector<Row>> rows{{history_row(state)}};
  if (state.step % run_.setup.output.monitor_every == 0) {
    const Row when{static_cast<double>(state.step), state.time};
    if (!run_.setup.boundaries.empty()) {
      for (const BoundaryLoad& load : run_.solver.boundary_loads()) rows.push_back({boundary_row(when, load)});
      for (const PassiveScalar& scalar : run_.setup.physics.scalars) {
        std::size_t table = 1;
        for (const double flow : run_.solver.scalar_flows(scalar.name)) rows[table++][0].push_back(flow);
      }
    }
    for (std::vector<Row>& probe : probes_.rows(run_, when)) rows.push_back(std::move(probe));
  }
  run_.ranks.on_root([&] {
    for (std::size_t n = 0; n < rows.size(); ++n) series_[n].append(rows[n]);
  });
}

void Monitors::sync() const {
  run_.ranks.on_root([&] {
    for (const Series& series : series_) series.sync();
  });
}

}  // namespace skewflow
