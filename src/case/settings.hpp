// Changes to a case from the command line.
#pragma once

#include <string>
#include <vector>

#include "case/document.hpp"

namespace skewflow {

// Applies each "key.path=value" in turn to the tree of `file`. Throws InputError.
void apply_settings(Node& root, const std::vector<std::string>& settings, const std::string& file);

}  // namespace skewflow
