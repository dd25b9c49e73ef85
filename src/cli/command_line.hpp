// The program's arguments as values.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "cli/bench_command.hpp"
#include "run/run.hpp"

namespace skewflow {

struct CommandLine {
  enum class Command { kPrint, kRun, kCheck, kBench, kInit };

  Command command = Command::kPrint;
  std::string text;  // the help or the version
  std::filesystem::path case_file;
  std::vector<std::string> settings;
  RunOptions run;
  std::filesystem::path grid_output;
  BenchOptions bench;
  std::string new_case;
  std::vector<char*> kokkos_arguments;  // the program's name, the --kokkos-* flags and a null
};

// Throws InputError.
CommandLine parse_command_line(int argc, char** argv);

}  // namespace skewflow
