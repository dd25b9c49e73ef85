// The commands besides `run`. Those that take the ranks are collective, and the root rank prints.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "case/case.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Writes a commented case to NAME.yaml, or to NAME if that ends in .yaml or .yml. Throws InputError if the file exists,
// and WriteError if it cannot be written.
void init_command(const std::string& name);

// Reports on a case's grid, and throws InputError for what a run would refuse before its first step. Writes the grid
// for ParaView unless `grid_output` is empty.
void check_command(const Case& setup, const Communicator& ranks, const std::filesystem::path& grid_output);

struct BenchOptions {
  std::string workload = "vortex";
  int cells = 128;
  double warp = 0;
  int steps = 20;
  std::optional<double> dt;
  std::filesystem::path json;
};

// Times a workload and prints a table. Throws DivergenceError if its result is wrong.
void bench_command(const BenchOptions& options, const Communicator& ranks);

}  // namespace skewflow
