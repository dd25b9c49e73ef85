// The flows that `skewflow bench` times, and how it knows that their results are right.
#pragma once

#include <functional>
#include <string>

#include "bench/measurements.hpp"
#include "cli/commands.hpp"

namespace skewflow {

struct ExpectedEnergy {
  double value = 0;
  double allowed_error = 0;
};

struct Workload {
  std::string title;
  Case setup;
  double cells = 0;
  std::function<ExpectedEnergy(const RunCost&)> expect;
};

Workload choose_workload(const BenchOptions& options);  // throws InputError

Case taylor_green(int cells, double warp, double dt);

}  // namespace skewflow
