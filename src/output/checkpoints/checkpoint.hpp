// Writing a checkpoint, and restarting from one. Every call is collective.
#pragma once

#include <filesystem>

#include "output/checkpoints/grid_signature.hpp"
#include "output/run_view.hpp"

namespace skewflow {

void write_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature);

// Throws InputError if the folder's checkpoint is missing, damaged or of another grid or kind of run.
void restore_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                        Solver& solver);

}  // namespace skewflow
