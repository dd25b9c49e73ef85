// skewflow bench
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/errors.hpp"
#include "base/version.hpp"
#include "bench/measurements.hpp"
#include "cli/commands.hpp"
#include "cli/workloads.hpp"
#include "flow/solver.hpp"
#include "output/files/files.hpp"
#include "run/memory.hpp"

namespace skewflow {
namespace {

using Json = nlohmann::ordered_json;

constexpr int kLargestMatvecGrid = 128;
constexpr std::size_t kKernelsPrinted = 16;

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

void print_table(const Json& report, const std::string& title, double cells) {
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
  fmt::print("{}, {} steps of {:.3g}, {} precision\n\n", title, text("steps"), number(report, "dt"), text("precision"));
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
  const Workload workload = choose_workload(options);
  const Case& setup = workload.setup;
  const double cells = workload.cells;
  require_memory_for_run(setup, {3, cells}, ranks, fmt::format("--cells {}", options.cells));

  const RunCost run = measure_run(setup, options.steps, ranks);
  const double triad = triad_bytes_per_second(ranks);
  const int matvec_cells = std::min(options.cells / 4 * 4, kLargestMatvecGrid);
  const MatvecCost matvec =
      ranks.is_root() ? measure_matvec(taylor_green(matvec_cells, options.warp, run.last.dt)) : MatvecCost{};
  const double matvec_difference = ranks.max(matvec.difference);

  const auto [expected, allowed] = workload.expect(run);
  const bool verified = std::abs(run.last.kinetic_energy - expected) <= allowed &&
                        matvec_difference < (precision_name() == "single" ? 1e-5 : 1e-12);

  Json report{{"version", kVersion},
              {"backend", backend_name()},
              {"device", device_name()},
              {"compiler", kCompiler},
              {"kokkos", kokkos_version()},
              {"kokkos_kernels", kKokkosKernelsVersion},
              {"ranks", ranks.size()},
              {"threads", thread_count()},
              {"precision", precision_name()},
              {"workload", options.workload},
              {"cells", options.cells},
              {"cell_count", cells},
              {"warp", options.warp},
              {"dt", setup.time.dt.value_or(run.last.dt)},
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
  if (ranks.size() == 1 && !options.json.empty() && options.workload == "vortex") {
    report["counts"] = {{"alone", counts_report(run.counts)},
                        {"among_many", counts_report(count_split_steps(setup, options.steps))}};
  }
  for (const KernelCost& kernel : run.kernels) {
    report["kernels"].push_back(
        with_bandwidth({{"name", kernel.name}, {"calls", kernel.calls}}, kernel.seconds, kernel.bytes, triad));
  }
  ranks.together([&] {
    if (!ranks.is_root()) return;
    print_table(report, workload.title, cells);
    if (!options.json.empty()) write_text(options.json, report.dump(2) + "\n");
  });
  if (verified) return;
  throw DivergenceError(fmt::format(
      "the benchmark's result is wrong: energy {:.9f} against {:.9f} +- {:.2g}; matvec and spmv differ by {:.2g}",
      run.last.kinetic_energy, expected, allowed, matvec_difference));
}

}  // namespace skewflow
