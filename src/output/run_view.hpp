// What every writer reads from.
#pragma once

#include <string>
#include <vector>

#include "case/case.hpp"
#include "flow/solver.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct RunView {
  const Case& setup;
  const Grid& grid;
  const Solver& solver;
  Communicator ranks;

  bool has_heat() const { return setup.physics.prandtl.has_value(); }
};

// The fields that a run can start from.
inline std::vector<std::string> transported_fields(int dimensions, bool heat) {
  std::vector<std::string> names{"u", "v"};
  if (dimensions == 3) names.emplace_back("w");
  if (heat) names.emplace_back("T");
  return names;
}

}  // namespace skewflow
