// From the program's arguments to a command, and from its outcome to the exit status.
#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdio>
#include <string_view>

#include "base/errors.hpp"
#include "base/version.hpp"
#include "cli/commands.hpp"
#include "flow/solver.hpp"
#include "parallel/mpi_scope.hpp"
#include "run/run.hpp"
#include "run/stop_request.hpp"

namespace skewflow {
namespace {

constexpr const char* kFooter =
    "Threads follow OMP_NUM_THREADS, and --kokkos-* flags pass through to Kokkos.\n"
    "For several ranks or GPUs: mpirun -np N skewflow run CASE.yaml\n"
    "Exit status: 0 finished, 2 bad input, 3 diverged or not converged, 4 could not write,\n"
    "75 stopped with a checkpoint.";

struct Options {
  std::filesystem::path case_file;
  std::vector<std::string> settings;
  RunOptions run;
  std::filesystem::path grid_output;
  BenchOptions bench;
  std::string new_case;
};

CLI::Option* add_path(CLI::App& command, const char* name, std::filesystem::path& path, const char* description) {
  const auto store = [&path](const std::string& text) { path = text; };
  return command.add_option_function<std::string>(name, store, description)->type_name("FILE");
}

void add_case(CLI::App& command, Options& options) {
  add_path(command, "case", options.case_file, "The case file")->required();
  // Taken one by one, as CLI11 would split a word in brackets at its commas.
  command.add_option("--set", "Change a key of the case; may be repeated")
      ->type_name("key.path=value")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->each([&options](const std::string& setting) { options.settings.push_back(setting); });
}

void add_commands(CLI::App& program, Options& options) {
  CLI::App& run = *program.add_subcommand("run", "Run a case");
  add_case(run, options);
  add_path(run, "--output", options.run.folder, "The result folder; default: results/CASE")->type_name("DIR");
  const auto choose = [&options](StartMode mode) { return [&options, mode] { options.run.mode = mode; }; };
  CLI::Option* restart =
      run.add_flag_callback("--restart", choose(StartMode::kRestart), "Continue from the folder's checkpoint");
  run.add_flag_callback("--overwrite", choose(StartMode::kOverwrite), "Replace the results in the folder")
      ->excludes(restart);
  run.add_flag("--quiet", options.run.quiet, "Print errors only");

  CLI::App& check = *program.add_subcommand("check", "Check a case; report on its grid and memory");
  add_case(check, options);
  add_path(check, "--write-grid", options.grid_output, "Write the grid for ParaView, to a name ending in .xdmf");

  CLI::App& bench = *program.add_subcommand("bench", "Time the solver on the Taylor-Green vortex or the periodic hill");
  bench.add_option("--workload", options.bench.workload, "vortex or hill")->capture_default_str();
  bench.add_option("--cells", options.bench.cells, "Cells in each direction; of the hill, along it")
      ->capture_default_str();
  bench.add_option("--warp", options.bench.warp, "Amplitude of the grid's warp")->capture_default_str();
  bench.add_option("--steps", options.bench.steps, "Steps to time")->capture_default_str();
  const auto set_dt = [&options](double dt) { options.bench.dt = dt; };
  bench.add_option_function<double>("--dt", set_dt, "The time step");
  add_path(bench, "--json", options.bench.json, "Also write the figures to this file");

  CLI::App& init = *program.add_subcommand("init", "Write a commented case to start from");
  init.add_option("name", options.new_case, "The case's name: NAME.yaml is written")->required();
}

// Returns the command's name; nothing if the help or the version was asked for, which it prints.
std::string parse(const std::vector<char*>& arguments, Options& options) {
  CLI::App program("Incompressible flow with heat transfer on body-fitted grids", "skewflow");
  program.set_version_flag("--version", std::string("skewflow ") + kVersion);
  program.footer(kFooter);
  program.require_subcommand(0, 1);
  add_commands(program, options);
  const auto command = [&] {
    return program.get_subcommands().empty() ? "" : program.get_subcommands()[0]->get_name();
  };
  try {
    program.parse(static_cast<int>(arguments.size()), arguments.data());
  } catch (const CLI::Success& request) {
    if (Communicator::world().is_root()) program.exit(request);
    return "";
  } catch (const CLI::ParseError& error) {
    throw InputError(error.what() + ("; see skewflow " + command()) + (command().empty() ? "--help" : " --help"));
  }
  if (command().empty()) throw InputError("name a command: run, check, bench or init; see skewflow --help");
  return command();
}

std::optional<Failure> execute(const std::vector<char*>& arguments, std::optional<DeviceScope>& device) {
  std::vector<char*> ours{arguments[0]};
  std::vector<char*> for_kokkos{arguments[0]};
  std::partition_copy(arguments.begin() + 1, arguments.end(), std::back_inserter(for_kokkos), std::back_inserter(ours),
                      [](std::string_view word) { return word.rfind("--kokkos-", 0) == 0; });
  Options options;
  const std::string command = parse(ours, options);
  const Communicator ranks = Communicator::world();
  if (command == "init") ranks.on_root([&] { init_command(options.new_case); });
  if (command == "init" || command.empty()) return std::nullopt;

  if (command == "run") catch_stop_signals();
  int count = static_cast<int>(for_kokkos.size());
  for_kokkos.push_back(nullptr);
  device.emplace(count, for_kokkos.data());
  if (count > 1) throw InputError(std::string("Kokkos does not know the flag ") + for_kokkos[1]);
  if (command == "bench") {
    bench_command(options.bench, ranks);
    return std::nullopt;
  }

  Case setup;
  ranks.together([&] { setup = load_case(options.case_file, options.settings); });
  if (command == "check") {
    check_command(setup, ranks, options.grid_output);
    return std::nullopt;
  }
  if (options.run.folder.empty()) options.run.folder = "results" / options.case_file.stem();
  const Outcome outcome = run_case(setup, options.run, ranks);
  if (outcome.status == RunStatus::kFinished) return std::nullopt;
  if (outcome.status == RunStatus::kBadInput) return Failure{ExitStatus::kBadInput, outcome.message};
  return Failure{outcome.status == RunStatus::kStopped ? ExitStatus::kStopped : ExitStatus::kDiverged, outcome.message};
}

ExitStatus run_program(int argc, char** argv) {
  const MpiScope mpi(argc, argv);
  std::optional<DeviceScope> device;
  std::optional<Failure> failure;
  try {
    failure = execute({argv, argv + argc}, device);
  } catch (...) {
    failure = current_failure();
  }
  if (!failure) return ExitStatus::kFinished;
  mpi.report(*failure);
  return failure->status;
}

}  // namespace
}  // namespace skewflow

int main(int argc, char** argv) {
  try {
    return static_cast<int>(skewflow::run_program(argc, argv));
  } catch (...) {  // MPI did not start
    const skewflow::Failure failure = skewflow::current_failure();
    std::fprintf(stderr, "skewflow: %s\n", failure.message.c_str());
    return static_cast<int>(failure.status);
  }
}
