#include "output/tables/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/errors.hpp"
#include "base/version.hpp"
#include "output/result_folder.hpp"
#include "output/tables/batch_means.hpp"
#include "output/tables/monitors.hpp"
#include "sampling/stream_function.hpp"

namespace skewflow {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kSummaryFormat = 1;
constexpr std::array kStatusNames{"finished", "stopped", "not_converged", "diverged", "bad_input"};  // as RunStatus

double statistics_start(const RunView& run) {
  const double start = run.solver.diagnostics().time - run.solver.statistics_duration();
  const double asked = run.setup.statistics.value().start;
  return std::abs(start - asked) < 1e-9 * run.solver.diagnostics().time ? asked : start;
}

// From the boundary's table, which spans all restarts.
void add_mean_loads(const std::filesystem::path& table, double start, double area, Json& entry) {
  const std::vector<std::vector<double>> columns = read_columns(table, kLoadColumns);
  std::array<BatchMeans, kLoadColumns> loads;
  for (int n = kForceColumn; n < kLoadColumns; ++n) loads[n] = batch_means(columns[kTimeColumn], columns[n], start);
  const auto figures = [&](double BatchMeans::*figure, double to_nusselt) {
    const auto vector = [&](int n) { return Vec3{loads[n].*figure, loads[n + 1].*figure, loads[n + 2].*figure}; };
    return Json{{"force", vector(kForceColumn)},
                {"moment", vector(kMomentColumn)},
                {"flow_rate", loads[kFlowRateColumn].*figure},
                {"heat_flow", loads[kHeatFlowColumn].*figure},
                {"nusselt", loads[kHeatFlowColumn].*figure * to_nusselt}};
  };
  entry["mean"] = figures(&BatchMeans::mean, area > 0 ? 1 / area : 0);
  entry["sampling_error"] = figures(&BatchMeans::error, area > 0 ? 1 / area : 0);
  entry["batch_correlation"] = figures(&BatchMeans::correlation, 1);
}

Json boundary_figures(const std::filesystem::path& folder, const RunView& run) {
  Json figures = Json::object();
  const std::vector<BoundaryLoad> loads = run.solver.boundary_loads();
  for (std::size_t n = 0; n < loads.size(); ++n) {
    Json& entry = figures[run.setup.boundaries[n].name];
    entry["area"] = loads[n].area;
    entry["force"] = loads[n].force;
    entry["moment"] = loads[n].moment;
    entry["flow_rate"] = loads[n].flow_rate;
    entry["heat_flow"] = loads[n].heat_flow;
    entry["nusselt"] = loads[n].area > 0 ? loads[n].heat_flow / loads[n].area : 0;
    if (run.solver.statistics_duration() == 0) continue;
    run.ranks.on_root([&] {
      add_mean_loads(folder / table_file(TableKind::kBoundary, run.setup.boundaries[n].name), statistics_start(run),
                     loads[n].area, entry);
    });
  }
  return figures;
}

struct VelocityErrors {
  double squares = 0;  // times the volume
  double volume = 0;
  double largest = 0;
};

void add_errors(const RunView& run, int component, const HostField& computed, VelocityErrors& errors) {
  const Formula& exact = run.setup.exact->velocity[component];
  const double time = run.solver.diagnostics().time;
  for (int patch = 0; patch < static_cast<int>(computed.size()); ++patch) {
    const CellGeometry geometry = run.grid.geometry(patch);
    for_each_index(computed[patch].box, [&](const Index3& cell) {
      const double error = computed[patch](cell) - exact(geometry.centre(cell), time);
      const double volume = geometry.volume(cell);
      errors.squares += volume * error * error;
      errors.volume += component == 0 ? volume : 0;
      errors.largest = std::max(errors.largest, std::abs(error));
    });
  }
}

Json error_figures(const RunView& run) {
  const Communicator& ranks = run.ranks;
  VelocityErrors errors;
  int component = 0;
  const FieldSpec velocity = run.fields()[0];
  for (const std::string& name : velocity.components) {
    const HostField computed = run.solver.field(name);
    ranks.together([&] { add_errors(run, component++, computed, errors); });
  }
  Json figures;
  figures["velocity_max"] = ranks.max(errors.largest);
  const double volume = ranks.sum(errors.volume);
  figures["velocity_rms"] = std::sqrt(ranks.sum(errors.squares) / volume);
  return figures;
}

Json stream_function_figures(const RunView& run) {
  const HostField flux_i = run.solver.flux(0);
  const HostField flux_j = run.solver.flux(1);
  const StreamFunction psi = stream_function(run.setup, run.grid, flux_i, flux_j, run.ranks);
  Json figures;
  figures["min"] = psi.min;
  figures["max"] = psi.max;
  return figures;
}

}  // namespace

void write_summary(const std::filesystem::path& folder, const RunView& run, const Outcome& outcome) {
  const std::int64_t cells = run.grid.topology().cell_count();
  Json summary;
  summary["format"] = kSummaryFormat;
  summary["status"] = kStatusNames.at(static_cast<int>(outcome.status));
  if (!outcome.message.empty()) summary["message"] = outcome.message;
  summary["warnings"] = Json::array();
  for (const Warning& warning : outcome.warnings) summary["warnings"].push_back(warning.text);
  summary["version"] = kVersion;
  summary["backend"] = backend_name();
  summary["precision"] = precision_name();
  summary["ranks"] = run.ranks.size();
  summary["threads"] = thread_count();
  summary["dimensions"] = run.grid.dimensions();
  summary["cells"] = cells;
  summary["steps"] = outcome.last_good.step;
  summary["time"] = outcome.last_good.time;
  summary["kinetic_energy"] = outcome.last_good.kinetic_energy;
  summary["enstrophy"] = outcome.last_good.enstrophy;
  if (run.setup.time.steady) summary["residual"] = outcome.last_good.residual;
  summary["unconverged_steps"] = outcome.last_good.unconverged_steps;
  summary["unconverged_change"] = outcome.last_good.unconverged_change;
  summary["repeated_steps"] = outcome.last_good.repeated_steps;
  if (!run.setup.time.steady) summary["step_limit"] = outcome.last_good.step_limit;
  summary["wall_time"] = outcome.seconds;
  summary["ns_per_cell_step"] =
      outcome.steps_taken > 0 ? Json(1e9 * outcome.seconds / static_cast<double>(cells * outcome.steps_taken)) : Json();
  if (outcome.status != RunStatus::kDiverged) {
    if (run.solver.statistics_duration() > 0) summary["statistics_start"] = statistics_start(run);
    summary["boundaries"] = boundary_figures(folder, run);
    if (run.grid.dimensions() == 2) summary["stream_function"] = stream_function_figures(run);
    try {
      if (run.setup.exact) summary["errors"] = error_figures(run);
    } catch (const InputError& error) {  // all else is still worth having
      summary["warnings"].push_back(error.what());
      if (run.ranks.is_root()) fmt::print(stderr, "skewflow: warning: {}\n", error.what());
    }
  }
  run.ranks.on_root(
      [&] { write_text(folder / kSummaryFile, summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n"); });
}

}  // namespace skewflow
