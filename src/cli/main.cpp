#include <cstdio>
#include <optional>
#include <string>

#include "base/errors.hpp"
#include "cli/bench_command.hpp"
#include "cli/check_command.hpp"
#include "cli/command_line.hpp"
#include "cli/init_command.hpp"
#include "flow/solver.hpp"
#include "parallel/mpi_scope.hpp"
#include "run/run.hpp"
#include "run/stop_request.hpp"

namespace skewflow {
namespace {

using Command = CommandLine::Command;

Case load(const CommandLine& line, const Communicator& ranks) {
  Case setup;
  ranks.together([&] { setup = load_case(line.case_file, line.settings); });
  return setup;
}

void start_device(std::optional<DeviceScope>& device, std::vector<char*>& arguments) {
  int count = static_cast<int>(arguments.size()) - 1;
  device.emplace(count, arguments.data());
  if (count > 1) throw InputError(std::string("Kokkos does not know the flag ") + arguments[1]);
}

std::optional<Failure> failure_of(const Outcome& outcome) {
  if (outcome.status == RunStatus::kFinished) return std::nullopt;
  if (outcome.status == RunStatus::kBadInput) return Failure{ExitStatus::kBadInput, outcome.message};
  return Failure{outcome.status == RunStatus::kStopped ? ExitStatus::kStopped : ExitStatus::kDiverged, outcome.message};
}

std::optional<Failure> execute(CommandLine line, std::optional<DeviceScope>& device) {
  const Communicator ranks = Communicator::world();
  switch (line.command) {
    case Command::kPrint:
      if (ranks.is_root()) std::fputs(line.text.c_str(), stdout);
      break;
    case Command::kInit:
      ranks.on_root([&] { init_command(line.new_case); });
      break;
    case Command::kCheck:
      start_device(device, line.kokkos_arguments);
      check_command(load(line, ranks), ranks, line.grid_output);
      break;
    case Command::kBench:
      start_device(device, line.kokkos_arguments);
      bench_command(line.bench, ranks);
      break;
    case Command::kRun:
      catch_stop_signals();
      start_device(device, line.kokkos_arguments);
      return failure_of(run_case(load(line, ranks), line.run, ranks));
  }
  return std::nullopt;
}

ExitStatus run_program(int argc, char** argv) {
  const MpiScope mpi(argc, argv);
  std::optional<DeviceScope> device;
  std::optional<Failure> failure;
  try {
    failure = execute(parse_command_line(argc, argv), device);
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
