// Building the solver, and its calls that step it.
#include <fmt/format.h>

#include <string_view>

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "flow/monitor.hpp"
#include "flow/solver_parts.hpp"
#include "flow/start/start.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "sampling/touching_sides.hpp"

namespace skewflow {
namespace {

// Kokkos has no exception type for a full device that is the same in all versions.
void explaining_failed_allocation(const Case& setup, const Grid& grid, const Communicator& ranks,
                                  const std::function<void()>& work) {
  try {
    work();
  } catch (const std::runtime_error& error) {
    if (std::string_view(error.what()).find("failed to allocate") == std::string_view::npos) throw;
    const double bytes = memory_needed(setup, grid.dimensions(), static_cast<double>(grid.topology().cell_count()));
    throw InputError(
        fmt::format("the grid does not fit in the device's memory: it needs about {} on each of {} rank(s); use more "
                    "ranks or fewer cells",
                    describe_bytes(bytes / ranks.size()), ranks.size()));
  }
}

void refuse_more_digits_than_real(const Case& setup) {
  constexpr double kLeastSingleTolerance = 1e-5;
  const double tolerance = setup.scheme.outer_tolerance.value_or(1);
  if (!kIsSingle || !(setup.time.steady || (tolerance > 0 && tolerance < kLeastSingleTolerance))) return;
  throw InputError(fmt::format("{}: {} needs double precision, and this program was built in single",
                               setup.file.string(),
                               setup.time.steady ? "time.steady" : "a scheme.outer_tolerance below 1e-5"));
}

}  // namespace

void SolverParts::build_integrator() {
  flow.build_transports();
  integrator = flow.setup.time.steady ? steady_integrator(flow) : midpoint_integrator(flow);
}

void SolverParts::build_statistics() {
  if (!flow.setup.statistics) return;
  means.emplace(flow);
  if (!flow.setup.output.surfaces.empty()) surface_means.emplace(flow);
  if (flow.setup.statistics->budget) budget.emplace(flow);
}

// The trapezoidal rule needs the last state before the window too.
void SolverParts::sample_surfaces() {
  if (surface_means && flow.diagnostics.time + 2 * integrator->preferred_dt() > flow.setup.statistics.value().start)
    surface_means->add(present_face_loads(surface_means->boundaries()));
}

Solver::Solver(const Case& setup, const Grid& grid, const Communicator& ranks) {
  refuse_more_digits_than_real(setup);
  refuse_touching_sides(setup, grid, ranks);
  check_boundary_flow(setup, grid, ranks);
  explaining_failed_allocation(setup, grid, ranks, [&] { parts_ = std::make_unique<SolverParts>(setup, grid, ranks); });
}

Solver::~Solver() = default;

void SolverParts::start(const std::map<std::string, HostField>& given, Noisy noisy) {
  set_initial_fields(flow, given, noisy);
  measure(flow);
  update_scales(flow, true);
  build_integrator();
  integrator->start();
}

void Solver::start(const std::map<std::string, HostField>& given) {
  const Phase phase("start");
  const Case& setup = parts_->flow.setup;
  const Grid& grid = parts_->flow.mesh.grid;
  const Communicator ranks = parts_->flow.mesh.ranks;
  explaining_failed_allocation(setup, grid, ranks, [&] {
    parts_->start(given, Noisy::kAsTheCaseSays);
    // Random phases pass no energy to smaller eddies. A short run finds phases that do, and the real one starts anew.
    if (const double end = setup.initial.noise.develop; end > 0) {
      while (diagnostics().time < end) parts_->integrator->advance(std::min(diagnostics().time + preferred_dt(), end));
      std::map<std::string, HostField> developed = velocity_with_spectrum(parts_->flow);
      developed.insert(given.begin(), given.end());
      parts_.reset();
      parts_ = std::make_unique<SolverParts>(setup, grid, ranks);
      parts_->start(developed, Noisy::kNo);
    }
    parts_->build_statistics();
    parts_->sample_surfaces();
  });
}

double Solver::preferred_dt() const { return parts_->integrator->preferred_dt(); }

void Solver::advance_to(double time) {
  parts_->integrator->advance(time);
  parts_->doubts.add_step();
  if (parts_->means) parts_->means->add_step();
  if (parts_->budget) parts_->budget->add_step();  // before any output moves the forces on to the present
  parts_->sample_surfaces();
}

void Solver::iterate() { advance_to(diagnostics().time + 1); }

const Diagnostics& Solver::diagnostics() const { return parts_->flow.diagnostics; }

std::vector<Warning> Solver::warnings(bool at_end) const {
  std::vector<Warning> warnings = parts_->restart_warnings;
  for (const TransportedField& field : parts_->flow.state.fields) {
    for (const auto& term : field.terms) term->add_warnings(warnings);
  }
  parts_->integrator->add_warnings(warnings, at_end);
  parts_->doubts.add_warnings(warnings, at_end);
  return warnings;
}

}  // namespace skewflow
