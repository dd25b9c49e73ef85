// What every writer reads from.
#pragma once

#include <string>
#include <vector>

#include "case/fields.hpp"
#include "flow/solver.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct RunView {
  const Case& setup;
  const Grid& grid;
  const Solver& solver;
  Communicator ranks;

  std::vector<FieldSpec> fields() const { return transported_fields(setup, grid.dimensions()); }
  std::vector<FieldSpec> scalars() const {
    std::vector<FieldSpec> all = fields();
    all.erase(all.begin());
    return all;
  }
};

}  // namespace skewflow
