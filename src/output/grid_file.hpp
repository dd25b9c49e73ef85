// A grid on its own, for ParaView.
#pragma once

#include <filesystem>
#include <vector>

#include "grid/grid.hpp"
#include "output/block_file.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. Writes `file`, whose name must end in .xdmf or .xmf, and the data beside it with .h5 added to that name.
// Throws InputError for another name and WriteError if it cannot write.
void write_grid_file(const std::filesystem::path& file, const Grid& grid, const Communicator& ranks,
                     const std::vector<CellArray>& arrays = {});

}  // namespace skewflow
