#include "cli/workloads.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "base/hill_case.hpp"

namespace skewflow {
namespace {

// Energy and dissipation at t = 0, 1, 2...: the 512^3 spectral run of the International Workshop on High-Order CFD
// Methods, case C3.5.
constexpr std::array<std::array<double, 2>, 20> kSpectral{{
    {0.125, 0.000468743},       {0.124515267, 0.000518821}, {0.123916766, 0.000707564}, {0.123023879, 0.00112652},
    {0.121508194, 0.00206624},  {0.118435751, 0.0041271},   {0.113581113, 0.00553099},  {0.107024732, 0.00736477},
    {0.0982898834, 0.0103729},  {0.0864038582, 0.0128545},  {0.0744791682, 0.0112721},  {0.0636647089, 0.0100979},
    {0.0544416582, 0.00836089}, {0.0471937149, 0.00633607}, {0.0413146444, 0.00542406}, {0.0364387249, 0.00433186},
    {0.032513473, 0.00362178},  {0.0290846064, 0.00322766}, {0.0260893942, 0.00274869}, {0.0235960472, 0.00224938},
}};

// Cubic Hermite interpolation.
double spectral_energy(double time) {
  const auto n = std::min(static_cast<std::size_t>(time), kSpectral.size() - 2);
  const double s = time - static_cast<double>(n);
  const auto& [e0, loss0] = kSpectral[n];
  const auto& [e1, loss1] = kSpectral[n + 1];
  return e0 + s * s * (3 - 2 * s) * (e1 - e0) - s * (1 - s) * ((1 - s) * loss0 - s * loss1);
}

// Of the energy lost: second order in the cell size, and larger once the flow has turned turbulent.
double allowed_error(int cells, double time) {
  return 0.01 + std::pow((time < 2 ? 12 : 40) / static_cast<double>(cells), 2);
}

Workload vortex(const BenchOptions& options) {
  const int cells = options.cells;
  const double dt = options.dt.value_or(2.56 / cells);
  if (dt * (options.steps + 2) > static_cast<double>(kSpectral.size() - 1)) {
    throw InputError("the expected energy is known up to t = 19; take fewer --steps or a smaller --dt");
  }
  return {fmt::format("Taylor-Green vortex, Re = 1600, {}^3 cells, warp {}", cells, options.warp),
          taylor_green(cells, options.warp, dt), std::pow(cells, 3), [cells](const RunCost& run) {
            const double energy = run.initial_energy * spectral_energy(run.last.time) / spectral_energy(0);
            return ExpectedEnergy{energy, allowed_error(cells, run.last.time) * (run.initial_energy - energy)};
          }};
}

// Nobody knows the energy of this turbulent flow in advance. But it must follow from the work of the driving force and
// the viscous loss, up to the scheme's own loss, which is of second order.
Workload hill(const BenchOptions& options) {
  const int cells = options.cells;
  if (options.warp != 0) throw InputError("--warp is for the vortex; the hill's grid is curved as it is");
  if (cells % 4 != 0) throw InputError("--cells must be a multiple of 4 for the hill");
  std::vector<std::string> settings{fmt::format("constants.n={}", cells), "statistics=null"};
  if (options.dt) settings.push_back(fmt::format("time.dt={}", *options.dt));
  return {fmt::format("Periodic hill, Re = 1400, {} x {} x {} cells", cells, 3 * cells / 4, cells / 2),
          parse_case(kHillCase, settings, "bench"), 0.375 * std::pow(cells, 3), [cells](const RunCost& run) {
            return ExpectedEnergy{run.last.kinetic_energy + run.numerical_loss,
                                  (0.05 + std::pow(32.0 / cells, 2)) * run.viscous_loss};
          }};
}

}  // namespace

Case taylor_green(int cells, double warp, double dt) {
  return parse_case(
      fmt::format(R"(
grid:
  cells: [{0}, {0}, {0}]
  x: 2*pi*xi + {1}
  y: 2*pi*eta + {1}
  z: 2*pi*zeta + {1}
  periodic: [i, j, k]
physics: {{reynolds: 1600}}
initial: {{velocity: [sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0]}}
time: {{end: 20, dt: {2}}}
)",
                  cells, warp == 0 ? "0" : fmt::format("({})*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)", warp), dt),
      {}, "bench");
}

Workload choose_workload(const BenchOptions& options) {
  if (options.cells < 1) throw InputError("--cells must be at least 1");
  if (options.steps < 1) throw InputError("--steps must be at least 1");
  if (!std::isfinite(options.warp)) throw InputError("--warp must be a finite number");
  if (options.dt && !(std::isfinite(*options.dt) && *options.dt > 0)) throw InputError("--dt must be above 0");
  if (options.cells < 16) throw InputError("--cells must be at least 16: a coarser grid cannot be verified");
  if (options.workload == "vortex") return vortex(options);
  if (options.workload == "hill") return hill(options);
  throw InputError(fmt::format("--workload is '{}'; choose vortex or hill", options.workload));
}

}  // namespace skewflow
