// libFuzzer target: any bytes are either refused with an InputError or become blocks with joins. See run.
#include <cstddef>
#include <cstdint>
#include <sstream>

#include "base/errors.hpp"
#include "grid/checks/folds.hpp"
#include "grid/files/node_file.hpp"
#include "grid/joins/joins.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace skewflow;
  try {
    const auto stream = std::make_shared<std::istringstream>(std::string(data, data + size));
    Blocks blocks = blocks_of(open_plot3d(stream, "input"), {}, "input");
    std::vector<Patch> patches;
    for (int block = 0; block < blocks.count(); ++block) {
      patches.push_back({block, blocks.cells(block), 0});
      blocks.list[block].handedness = find_handedness(blocks, block);
      blocks.list[block].periodic[0] = size % 4 == 3;
      check_cells(blocks, block, blocks.cells(block));
    }
    Shell shell(blocks, patches, Communicator::self());
    snap_nodes(blocks, find_joins(std::vector<bool>(shell.sides.size(), false), shell), patches);
    blocks.geometry(0, blocks.cells(0));
  } catch (const InputError&) {
    // A refusal is a right answer.
  }
  return 0;
}
