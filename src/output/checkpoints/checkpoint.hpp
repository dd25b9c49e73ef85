// Writing a checkpoint, and restarting from one. Every call is collective.
#pragma once

#include <filesystem>

#include "output/checkpoints/grid_signature.hpp"
#include "output/run_view.hpp"

namespace skewflow {

// `lists` are what the output needs to go on.
void write_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                      const NamedReals& lists = {});

// Returns those lists. Throws InputError if the folder's checkpoint is missing, damaged or of another grid or kind of
// run.
NamedReals restore_checkpoint(const std::filesystem::path& folder, const RunView& run, const GridSignature& signature,
                              Solver& solver);

}  // namespace skewflow
