// The names of boundaries, samples and probes, which become file names in the result folder.
#pragma once

#include <string>
#include <vector>

#include "case/entry.hpp"

namespace skewflow {

// The entries of `map`. Throws InputError unless each key is a file name of its own, on any file system.
std::vector<Entry> entries_named_as_files(const Entry& map, const std::string& example);

}  // namespace skewflow
