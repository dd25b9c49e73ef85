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
  // The columns of samples, probes and spectra.
  std::vector<std::string> sampled_fields() const {
    std::vector<std::string> names{"u", "v", "w", "p"};
    for (const FieldSpec& scalar : scalars()) names.push_back(scalar.components[0]);
    return names;
  }
  // The solver's names for the components of a snapshot's array.
  std::vector<std::string> components_of(const std::string& array) const {
    if (array == kVelocity) return {"u", "v", "w"};
    if (array == "pressure") return {"p"};
    if (array == "vorticity") return {"vorticity_x", "vorticity_y", "vorticity_z"};
    for (const FieldSpec& scalar : scalars()) {
      if (scalar.name == array) return scalar.components;
    }
    return {array};
  }
};

}  // namespace skewflow
