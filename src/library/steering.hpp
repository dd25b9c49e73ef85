// Changing a running solver between two steps. Both calls are collective, and throw InputError with nothing changed.
#pragma once

#include <map>
#include <string>

#include "flow/solver_parts.hpp"

namespace skewflow {

// Makes `setup`, which the solver refers to, equal to `next`. The two have no changed_structure().
void change_case(SolverParts& parts, Case& setup, const Case& next);

// Replaces components of the transported fields, by name.
void change_fields(SolverParts& parts, const std::map<std::string, HostField>& given);

}  // namespace skewflow
