#include "output/grid_file.hpp"

#include <string>

#include "base/errors.hpp"
#include "output/files.hpp"
#include "output/xdmf.hpp"

namespace skewflow {

void write_grid_file(const std::filesystem::path& file, const Grid& grid, const Communicator& ranks,
                     const std::vector<CellArray>& arrays) {
  const std::string data_name = file.filename().string() + ".h5";
  if (file.extension() != ".xdmf" && file.extension() != ".xmf") {
    throw InputError(file.string() + ": the name of a grid for ParaView must end in .xdmf");
  }
  if (data_name.find(':') != std::string::npos) {
    throw InputError(file.string() + ": XDMF cannot refer to a file with a colon in its name; choose another");
  }
  ranks.on_root([&] { make_folder(file.parent_path()); });

  XdmfDataset dataset{data_name, data_name, {}, std::nullopt};
  BlockFile data(file.parent_path() / data_name, "grid", grid, ranks);
  data.write_nodes();
  for (const CellArray& array : arrays) {
    data.write_cells(array);
    dataset.arrays.push_back({array.name, array.components});
  }
  data.finish();
  ranks.on_root([&] { write_text(file, xdmf_document(xdmf_grid(grid.topology(), dataset))); });
}

}  // namespace skewflow
