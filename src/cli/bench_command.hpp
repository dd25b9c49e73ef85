// skewflow bench
#pragma once

#include <filesystem>
#include <optional>

#include "parallel/communicator.hpp"

namespace skewflow {

struct BenchOptions {
  int cells = 128;
  double warp = 0;
  int steps = 20;
  std::optional<double> dt;
  std::filesystem::path json;
};

// Times the Taylor-Green vortex and prints a table. Throws DivergenceError if its energy is wrong.
void bench_command(const BenchOptions& options, const Communicator& ranks);

}  // namespace skewflow
