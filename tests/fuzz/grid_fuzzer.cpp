// libFuzzer target: any bytes are either refused with an InputError or become blocks with joins. See run.
#include <cstddef>
#include <cstdint>
#include <sstream>

#include "base/errors.hpp"
#include "grid/checks/folds.hpp"
#include "grid/joins/joins.hpp"
#include "grid/meshes/cell_mesh.hpp"

namespace skewflow {
namespace {

// A polyMesh comes as its files in a row, each after "@@" and its name.
NodeFile read_any(const std::string& bytes) {
  const FoamFiles files = [&](const std::string& name, const std::function<void(std::string_view)>& use) {
    const std::size_t mark = bytes.find("@@" + name);
    const std::size_t start = mark == std::string::npos ? bytes.size() : mark + 2 + name.size();
    use(bytes.substr(start, bytes.find("@@", start) - start));
  };
  if (bytes.rfind("@@", 0) == 0) return recover_blocks(read_poly_mesh(files, "input"), "input");
  if (is_gmsh(bytes)) return recover_blocks(read_gmsh(bytes, "input"), "input");
  return open_plot3d(std::make_shared<std::istringstream>(bytes), "input");
}

void join_blocks(const NodeFile& file, bool is_periodic) {
  Blocks blocks = blocks_of(file, {is_periodic, false, false}, "input");
  std::vector<Patch> patches;
  for (int block = 0; block < blocks.count(); ++block) {
    patches.push_back({block, blocks.cells(block), 0});
    blocks.list[block].handedness = find_handedness(blocks, block);
    check_cells(blocks, block, blocks.cells(block));
  }
  Shell shell(blocks, patches, Communicator::self());
  link_coincident_faces(shell);
  link_periodic_faces(shell, shell.share(shell.own_marks(kOpen), kOpen));
  snap_nodes(blocks, shell.joins(), patches);
  blocks.geometry(0, blocks.cells(0));
}

}  // namespace
}  // namespace skewflow

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    skewflow::join_blocks(skewflow::read_any(std::string(data, data + size)), size % 4 == 3);
  } catch (const skewflow::InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
