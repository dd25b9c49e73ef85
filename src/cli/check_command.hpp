// skewflow check: reports on a case's grid and refuses what a run would refuse before its first step.
#pragma once

#include <filesystem>

#include "case/case.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Collective; the root rank prints. Writes the grid for ParaView unless `grid_output` is empty. Throws InputError.
void check_command(const Case& setup, const Communicator& ranks, const std::filesystem::path& grid_output);

}  // namespace skewflow
