// Refuses work that cannot fit in memory, before the system's killer does.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "case/case.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. `bytes` is the need of all ranks, shared evenly. Throws InputError, starting with `what`, if a node's
// memory, a control group's limit or a process's limit (ulimit -v, -d) is too small for it.
void require_memory(double bytes, const std::string& what, const Communicator& ranks);

// The same for a run of the case, before its grid is made. Returns the bytes.
double require_memory_for_run(const Case& setup, const Communicator& ranks);

}  // namespace skewflow
