// What a run holds in memory, and the Solver's calls that step it.
#include "flow/solver.hpp"

#include <fmt/core.h>

#include <string_view>

#include "base/errors.hpp"
#include "flow/flow.hpp"
#include "grid/boundary_flow.hpp"
#include "run/memory.hpp"

namespace skewflow {
namespace {

// A single-precision phi resolves the weak couplings of a cell only up to about this ratio of strong to weak.
constexpr double kSinglePrecisionAnisotropy = 1e3;

bool may_use_single_precision(const Case& setup) {
  return !setup.time.steady && setup.scheme.outer_tolerance.value_or(1) >= 1e-6;
}

TimeLevels time_levels(const Flow& flow, const std::string& label, int components) {
  const Vectors next = new_components<double>(label, flow.mesh.layout.slots, components);
  return {next, flow.is_steady() ? next : new_components<double>(label, flow.mesh.layout.slots, components)};
}

// Kokkos has no exception type for a full device that is the same in all versions.
void explain_failed_allocation(const std::runtime_error& error, const Case& setup, const Grid& grid,
                               const Communicator& ranks) {
  if (std::string_view(error.what()).find("failed to allocate") == std::string_view::npos) return;
  const double bytes = memory_needed(setup, grid.dimensions(), static_cast<double>(grid.topology().cell_count()));
  throw InputError(
      fmt::format("the grid does not fit in the device's memory: it needs about {} on each of {} rank(s); use more "
                  "ranks or fewer cells",
                  describe_bytes(bytes / ranks.size()), ranks.size()));
}

void build_steady_workspace(Flow& flow) {
  flow.stabiliser_time = flow.mesh.scalars("stabiliser time");
  Anderson& mixer = flow.anderson.emplace(flow.mesh.layout);
  for (int a = 0; a < flow.mesh.dimensions; ++a) {
    mixer.add(std::string(1, "uvw"[a]), component(flow.velocity.next, a), 0);
    mixer.add(std::string("flux_") + "ijk"[a], component(flow.flux.next, a), 0, a);
  }
  mixer.add("p", flow.pressure, 1);
  if (flow.is_heated()) mixer.add("T", component(flow.temperature.next, 0), 2);
}

}  // namespace

Flow::Flow(const Case& settings, const Grid& grid, const Communicator& ranks)
    : setup(settings),
      mesh(settings, grid, ranks),
      boundaries(settings, mesh),
      projection(Projection::make(mesh, boundaries, settings.scheme.pressure_solver,
                                  may_use_single_precision(settings) && mesh.anisotropy < kSinglePrecisionAnisotropy)),
      velocity(time_levels(*this, "velocity", mesh.dimensions)),
      flux(time_levels(*this, "flux", mesh.dimensions)),
      temperature(is_heated() ? time_levels(*this, "temperature", 1) : TimeLevels{}),
      pressure(mesh.scalars("pressure")) {}

void build_equations(Flow& flow) {
  const Mesh& mesh = flow.mesh;
  const Physics& physics = flow.setup.physics;
  flow.sources.emplace(flow);
  flow.momentum.emplace(mesh, flow.boundaries, mesh.dimensions, physics.viscosity(), flow.is_steady());
  if (flow.is_heated()) flow.heat.emplace(mesh, flow.boundaries, 1, physics.diffusivity(), flow.is_steady());
}

void build_workspace(Flow& flow) {
  const Mesh& mesh = flow.mesh;
  if (flow.is_steady() || flow.sources->lift.size() > 0) {
    flow.bends = mesh.vectors("stabiliser bends");
    flow.bend_halo.emplace(mesh.layout, kFaceGhosts | kAlongNormal, mesh.direct_mpi);
  }
  if (flow.is_steady()) return build_steady_workspace(flow);
  flow.momentum->reserve_sweeps();
  if (flow.heat) flow.heat->reserve_sweeps();
  flow.previous_pressure = mesh.scalars("previous pressure");
  flow.level_pressure = mesh.scalars("level pressure");
  if (flow.setup.statistics) flow.means.emplace(flow);
}

// Counts the arrays of a curved grid; a rectilinear one spares the metrics.
double memory_needed(const Case& setup, int dimensions, double cells) {
  const Physics& physics = setup.physics;
  const double d = dimensions;
  const double real = may_use_single_precision(setup) ? 4 : 8;
  const bool bounded = !setup.boundaries.empty();
  const double levels = bounded ? 2 : 1.2;  // stretched grids coarsen slowly
  const double equations = physics.prandtl ? 2 : 1;
  const double unknowns = d + equations - 1;

  double bytes = 8 * (2 * d * d + d + 1) + 8 * (2 * (unknowns + d) + 4);       // metrics, fields
  bytes += real * (6 + levels * (d + 3)) + (real == 4 ? 4 * d * (d - 1) : 0);  // pressure solver
  bytes += 4 * (equations * (2 * d + 2) + 3 * unknowns);                       // Jacobi sweeps
  bytes += 40;                                                                 // a snapshot on its way to the file
  if (bounded || physics.prandtl) bytes += 8 * d;
  if (physics.rayleigh != 0) bytes += 24 * d;
  if (physics.les) bytes += 8 * (d * d + 2);
  if (setup.statistics) bytes += 4 * (unknowns + 1) * (unknowns + 2);
  if (setup.scheme.interpolation == Interpolation::kConservative) bytes += 4 + real * (d + levels * (d + 4));
  if (setup.time.steady) {
    bytes += equations * 8 * levels * (3 * d + 5) + (unknowns + 1) * (8 + 8 * Anderson::kWindow) +
             d * (8 + 4 * Anderson::kWindow);
  }
  const double side = std::pow(cells, 1 / d);
  return bytes * cells * std::pow(1 + 5 / side, d);
}

Solver::Solver(const Case& setup, const Grid& grid, const Communicator& ranks) {
  check_boundary_flow(setup, grid, ranks);
  try {
    flow_ = std::make_unique<Flow>(setup, grid, ranks);
  } catch (const std::runtime_error& error) {
    explain_failed_allocation(error, setup, grid, ranks);
    throw;
  }
}

Solver::~Solver() = default;

void Solver::start(const std::map<std::string, HostField>& given) {
  try {
    start_flow(*flow_, given);
  } catch (const std::runtime_error& error) {
    explain_failed_allocation(error, flow_->setup, flow_->mesh.grid, flow_->mesh.ranks);
    throw;
  }
}

double Solver::preferred_dt() const { return skewflow::preferred_dt(*flow_); }
void Solver::advance_to(double time) { advance(*flow_, time); }
void Solver::iterate() { iterate_steady(*flow_); }
const Diagnostics& Solver::diagnostics() const { return flow_->diagnostics; }

}  // namespace skewflow
