// Refuses work that cannot fit in memory, before the system's killer does.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "case/case.hpp"
#include "grid/grid.hpp"

namespace skewflow {

// Collective. Returns the bytes that a run needs over all ranks. Throws InputError, starting with `what` or else with
// the grid's place, if they do not fit in the GPUs, the machine, the job or the process's limits.
double require_memory_for_run(const Case& setup, const GridSize& size, const Communicator& ranks,
                              std::string what = "");

}  // namespace skewflow
