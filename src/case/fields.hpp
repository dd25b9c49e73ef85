// The one list of what a case's flow carries. The solver, the output and the memory estimate all walk it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"

namespace skewflow {

// With neither, nothing diffuses through the boundary.
struct ScalarCondition {
  std::optional<Formula> value;  // at an outflow, of fluid that comes back
  std::optional<Formula> flux;   // the gradient along the outward normal
};

struct FieldSpec {
  std::string name;                     // of its dataset in a snapshot
  std::vector<std::string> components;  // their names in tables and checkpoints
  std::vector<Formula> initial;         // for each component
  double diffusivity = 0;
  double eddy_share = 0;                    // the eddy diffusivity over the eddy viscosity
  std::vector<ScalarCondition> conditions;  // of a scalar, in the order of Case::boundaries
  Formula source{};                         // of a scalar
  bool bounded = false;
  bool is_fed = false;        // its source reads another scalar that has a source
  bool has_partners = false;  // it is fed, or feeds another

  bool reacts() const { return source.reads(components[0]); }
};

inline constexpr const char* kVelocity = "velocity";
inline constexpr const char* kTemperature = "temperature";

// The velocity, then the scalars.
std::vector<FieldSpec> transported_fields(const Case& setup, int dimensions);

}  // namespace skewflow
