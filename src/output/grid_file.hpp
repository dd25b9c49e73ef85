// A grid on its own, for ParaView.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "flow/results.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// A cell array with one or three components. `fetch` is collective, and is called for one component at a time.
struct CellArray {
  std::string name;
  int components = 1;
  std::function<HostField(int component)> fetch;
};

// Collective. Writes `file`, whose name must end in .xdmf or .xmf, and the data beside it with .h5 added to that name.
// Throws InputError for another name and WriteError if it cannot write.
void write_grid_file(const std::filesystem::path& file, const Grid& grid, const Communicator& ranks,
                     const std::vector<CellArray>& arrays = {});

}  // namespace skewflow
