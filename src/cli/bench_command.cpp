// skewflow bench
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/errors.hpp"
#include "base/version.hpp"
#include "bench/measurements.hpp"
#include "cli/commands.hpp"
#include "flow/solver.hpp"
#include "output/files/files.hpp"
#include "run/memory.hpp"

namespace skewflow {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kLargestMatvecGrid = 128;
constexpr std::size_t kKernelsPrinted = 16;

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

Json with_bandwidth(Json entry, double seconds, double bytes, double triad) {
  entry.update({{"seconds", seconds},
                {"bytes", bytes},
                {"gb_per_s", 1e-9 * bytes / seconds},
                {"triad_share", bytes / seconds / triad}});
  return entry;
}

Json step_report(const StepCost& step, double cells, double triad) {
  Json report = with_bandwidth({{"ns_per_cell", 1e9 * step.seconds / cells}}, step.seconds, step.bytes, triad);
  report.update({{"launches", step.launches},
                 {"waits", step.waits},
                 {"fences", step.fences},
                 {"reductions", step.reductions},
                 {"halo_exchanges", step.halo_exchanges},
                 {"halo_values", step.halo_values},
                 {"messages", step.messages},
                 {"message_bytes", step.message_bytes},
                 {"outer_iterations", step.outer_iterations},
                 {"pressure_iterations", step.pressure_iterations}});
  return report;
}

Json counts_report(const StepCounts& step) {
  Json report{{"bytes", step.bytes},
              {"launches", step.launches},
              {"waits", step.waits},
              {"global_sums", step.global_sums},
              {"gathers", step.gathers},
              {"gathered_bytes", step.gathered_bytes},
              {"pressure_iterations", step.pressure_iterations}};
  for (const ExchangeCost& exchange : step.exchanges) {
    report["exchanges"].push_back({{"count", exchange.count},
                                   {"messages", exchange.messages},
                                   {"bytes", exchange.bytes},
                                   {"overlapped_bytes", exchange.overlapped_bytes}});
  }
  return report;
}

void print_table(const Json& report, double cells) {
  const auto text = [&](const char* key) {
    return report[key].is_string() ? report[key].get<std::string>() : report[key].dump();
  };
  const auto number = [](const Json& entry, const char* key) { return entry[key].get<double>(); };
  const auto row = [&](const std::string& name, double calls, const Json& entry) {
    fmt::print("{:<28.28} {:>7.1f} {:>9.2f} {:>10.1f} {:>7.1f} {:>8.0f}%\n", name, calls,
               1e9 * number(entry, "seconds") / cells, number(entry, "bytes") / cells, number(entry, "gb_per_s"),
               100 * number(entry, "triad_share"));
  };
  fmt::print("skewflow {}, {} on {}, {} rank(s) of {} thread(s)\n{}, Kokkos {}, Kokkos Kernels {}\n", text("version"),
             text("backend"), text("device"), text("ranks"), text("threads"), text("compiler"), text("kokkos"),
             text("kokkos_kernels"));
  fmt::print("Taylor-Green vortex, Re = 1600, {}^3 cells, warp {}, {} steps of {}\n\n", text("cells"), text("warp"),
             text("steps"), text("dt"));
  fmt::print("{:<28} {:>7} {:>9} {:>10} {:>7} {:>9}\n", "per step", "calls", "ns/cell", "bytes/cell", "GB/s",
             "of triad");
  const Json& step = report["step"];
  row("whole step", number(step, "launches"), step);
  for (std::size_t n = 0; n < std::min(report["kernels"].size(), kKernelsPrinted); ++n) {
    const Json& kernel = report["kernels"][n];
    row("  " + kernel["name"].get<std::string>(), number(kernel, "calls"), kernel);
  }
  fmt::print(
      "\n{:.2f} outer and {:.2f} pressure iterations, {:.1f} reductions and {:.1f} waits for the device a step\n",
      number(step, "outer_iterations"), number(step, "pressure_iterations"), number(step, "reductions"),
      number(step, "waits"));
  fmt::print("triad {:.1f} GB/s; peak memory {:.0f} bytes a cell\n", number(report, "triad_gb_per_s"),
             number(report, "peak_bytes_per_cell"));
  const Json& matvec = report["matvec"];
  fmt::print("Poisson matvec on {}^3: matrix-free {:.3f} ms, spmv {:.3f} ms\n", matvec["cells"].get<int>(),
             1e3 * number(matvec, "matrix_free_seconds"), 1e3 * number(matvec, "spmv_seconds"));
  fmt::print("kinetic energy {:.9f}, expected {:.9f}: {}\n", number(report, "kinetic_energy"),
             number(report, "expected_energy"), report["verified"].get<bool>() ? "verified" : "WRONG");
}

}  // namespace

void bench_command(const BenchOptions& options, const Communicator& ranks) {
  if (options.cells < 1) throw InputError("--cells must be at least 1");
  if (options.steps < 1) throw InputError("--steps must be at least 1");
  if (!std::isfinite(options.warp)) throw InputError("--warp must be a finite number");
  if (options.dt && !(std::isfinite(*options.dt) && *options.dt > 0)) throw InputError("--dt must be above 0");
  const double dt = options.dt.value_or(2.56 / options.cells);
  const double cells = std::pow(options.cells, 3);
  if (options.cells < 16) throw InputError("--cells must be at least 16: a coarser grid cannot be verified");
  if (dt * (options.steps + 2) > static_cast<double>(kSpectral.size() - 1)) {
    throw InputError("the expected energy is known up to t = 19; take fewer --steps or a smaller --dt");
  }
  const Case setup = taylor_green(options.cells, options.warp, dt);
  require_memory_for_run(setup, {3, cells}, ranks, fmt::format("--cells {}", options.cells));

  const RunCost run = measure_run(setup, options.steps, ranks);
  const double triad = triad_bytes_per_second(ranks);
  const int matvec_cells = std::min(options.cells / 4 * 4, kLargestMatvecGrid);
  const MatvecCost matvec =
      ranks.is_root() ? measure_matvec(taylor_green(matvec_cells, options.warp, dt)) : MatvecCost{};
  const double matvec_difference = ranks.max(matvec.difference);

  const double expected = run.initial_energy * spectral_energy(run.last.time) / spectral_energy(0);
  const double allowed = allowed_error(options.cells, run.last.time) * (run.initial_energy - expected);
  const bool verified = std::abs(run.last.kinetic_energy - expected) <= allowed && matvec_difference < 1e-12;

  Json report{{"version", kVersion},
              {"backend", backend_name()},
              {"device", device_name()},
              {"compiler", kCompiler},
              {"kokkos", kokkos_version()},
              {"kokkos_kernels", kKokkosKernelsVersion},
              {"ranks", ranks.size()},
              {"threads", thread_count()},
              {"cells", options.cells},
              {"warp", options.warp},
              {"dt", dt},
              {"steps", options.steps},
              {"verified", verified},
              {"kinetic_energy", run.last.kinetic_energy},
              {"expected_energy", expected},
              {"triad_gb_per_s", 1e-9 * triad},
              {"peak_bytes_per_cell", run.peak_bytes / cells},
              {"step", step_report(run.step, cells, triad)},
              {"matvec",
               {{"cells", matvec_cells},
                {"matrix_free_seconds", matvec.matrix_free_seconds},
                {"spmv_seconds", matvec.spmv_seconds}}}};
  if (ranks.size() == 1 && !options.json.empty()) {
    report["counts"] = {{"alone", counts_report(run.counts)},
                        {"among_many", counts_report(count_split_steps(setup, options.steps))}};
  }
  for (const KernelCost& kernel : run.kernels) {
    report["kernels"].push_back(
        with_bandwidth({{"name", kernel.name}, {"calls", kernel.calls}}, kernel.seconds, kernel.bytes, triad));
  }
  ranks.together([&] {
    if (!ranks.is_root()) return;
    print_table(report, cells);
    if (!options.json.empty()) write_text(options.json, report.dump(2) + "\n");
  });
  if (verified) return;
  throw DivergenceError(fmt::format(
      "the benchmark's result is wrong: energy {:.9f} against {:.9f} +- {:.2g}; matvec and spmv differ by {:.2g}",
      run.last.kinetic_energy, expected, allowed, matvec_difference));
}

}  // namespace skewflow
