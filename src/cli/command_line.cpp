#include "cli/command_line.hpp"

#include <CLI/CLI.hpp>
#include <cmath>
#include <string_view>

#include "base/errors.hpp"
#include "base/version.hpp"

namespace skewflow {
namespace {

using Command = CommandLine::Command;

constexpr const char* kFooter =
    "Threads follow OMP_NUM_THREADS, and --kokkos-* flags pass through to Kokkos.\n"
    "For several ranks or GPUs: mpirun -np N skewflow run CASE.yaml\n"
    "Exit status: 0 finished, 2 bad input, 3 diverged or not converged, 4 could not write,\n"
    "75 stopped with a checkpoint.";

CLI::App* add_command(CLI::App& program, const char* name, const char* description, Command command,
                      CommandLine& line) {
  return program.add_subcommand(name, description)->callback([&line, command] { line.command = command; });
}

CLI::Option* add_path(CLI::App& command, const char* name, std::filesystem::path& path, const char* description) {
  const auto store = [&path](const std::string& text) { path = text; };
  return command.add_option_function<std::string>(name, store, description)->type_name("FILE");
}

void add_case(CLI::App& command, CommandLine& line) {
  add_path(command, "case", line.case_file, "The case file")->required();
  // Taken one by one, as CLI11 would split a word in brackets at its commas.
  command.add_option("--set", "Change a key of the case; may be repeated")
      ->type_name("key.path=value")
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->each([&line](const std::string& setting) { line.settings.push_back(setting); });
}

void add_run(CLI::App& program, CommandLine& line) {
  CLI::App& run = *add_command(program, "run", "Run a case", Command::kRun, line);
  add_case(run, line);
  add_path(run, "--output", line.run.folder, "The result folder; default: results/CASE")->type_name("DIR");
  CLI::Option* restart = run.add_flag_callback(
      "--restart", [&line] { line.run.mode = StartMode::kRestart; }, "Continue from the folder's checkpoint");
  run.add_flag_callback(
         "--overwrite", [&line] { line.run.mode = StartMode::kOverwrite; }, "Replace the results in the folder")
      ->excludes(restart);
  run.add_flag("--quiet", line.run.quiet, "Print errors only");
}

void add_check(CLI::App& program, CommandLine& line) {
  CLI::App& check =
      *add_command(program, "check", "Check a case; report on its grid and memory", Command::kCheck, line);
  add_case(check, line);
  add_path(check, "--write-grid", line.grid_output, "Write the grid for ParaView, to a name ending in .xdmf");
}

void add_bench(CLI::App& program, CommandLine& line) {
  CLI::App& bench = *add_command(program, "bench", "Time the solver on the Taylor-Green vortex", Command::kBench, line);
  BenchOptions& options = line.bench;
  bench.add_option("--cells", options.cells, "Cells in each direction")->capture_default_str();
  bench.add_option("--warp", options.warp, "Amplitude of the grid's warp")->capture_default_str();
  bench.add_option("--steps", options.steps, "Steps to time")->capture_default_str();
  bench.add_option_function<double>(
      "--dt", [&options](double dt) { options.dt = dt; }, "The time step");
  add_path(bench, "--json", options.json, "Also write the figures to this file");
}

void check_bench(const BenchOptions& options) {
  if (options.cells < 1) throw InputError("--cells must be at least 1");
  if (options.steps < 1) throw InputError("--steps must be at least 1");
  if (!std::isfinite(options.warp)) throw InputError("--warp must be a finite number");
  if (options.dt && !(std::isfinite(*options.dt) && *options.dt > 0)) throw InputError("--dt must be above 0");
}

}  // namespace

CommandLine parse_command_line(int argc, char** argv) {
  CommandLine line;
  std::vector<char*> ours{argv[0]};
  line.kokkos_arguments = ours;
  for (int n = 1; n < argc; ++n) {
    (std::string_view(argv[n]).rfind("--kokkos-", 0) == 0 ? line.kokkos_arguments : ours).push_back(argv[n]);
  }
  line.kokkos_arguments.push_back(nullptr);

  CLI::App program("Incompressible flow with heat transfer on body-fitted grids", "skewflow");
  program.set_version_flag("--version", std::string("skewflow ") + kVersion);
  program.footer(kFooter);
  program.require_subcommand(0, 1);
  add_run(program, line);
  add_check(program, line);
  add_bench(program, line);
  add_command(program, "init", "Write a commented case to start from", Command::kInit, line)
      ->add_option("name", line.new_case, "The case's name: NAME.yaml is written")
      ->required();

  try {
    program.parse(static_cast<int>(ours.size()), ours.data());
  } catch (const CLI::Success& request) {
    line.command = Command::kPrint;
    line.text = request.get_name() == "CallForVersion" ? request.what() + std::string("\n") : program.help();
    return line;
  } catch (const CLI::ParseError& error) {
    const std::vector<CLI::App*> chosen = program.get_subcommands();
    throw InputError(std::string(error.what()) + "; see skewflow " +
                     (chosen.empty() ? "" : chosen[0]->get_name() + " ") + "--help");
  }
  if (line.command == Command::kPrint)
    throw InputError("name a command: run, check, bench or init; see skewflow --help");
  check_bench(line.bench);
  if (line.run.folder.empty()) line.run.folder = "results" / line.case_file.stem();
  return line;
}

}  // namespace skewflow
