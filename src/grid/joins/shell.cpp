#include "grid/joins/shell.hpp"

#include <algorithm>
#include <set>

#include "parallel/gather_values.hpp"

namespace skewflow {

Shell::Shell(const Blocks& all_blocks, const std::vector<Patch>& own_patches, const Communicator& communicator)
    : blocks(all_blocks), ranks(communicator) {
  for (int block = 0; block < blocks.count(); ++block) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const Box cells = layer(blocks.cells(block), side_at(number));
      sides.push_back({block, side_at(number), cells, {}, {}, SideMap(cells, BlockSide::kFree, {})});
    }
  }
  for (const Patch& patch : own_patches) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const Box cells = overlap(at(patch.block, side_at(number)).cells, patch.cells);
      if (!cells.empty())
        own.push_back({index(patch.block, side_at(number)), cells, blocks.geometry(patch.block, cells)});
    }
  }
}

void Shell::add_links(const std::vector<Join>& found) {
  std::set<int> changed;
  for (const Join& join : gather_values(found, ranks)) {
    BlockSide& side = sides[*changed.insert(index(join.block, join.side)).first];
    side.linked.push_back({join.cells, link_number(side.links, join)});
  }
  for (const int n : changed) sides[n].link = SideMap(sides[n].cells, BlockSide::kFree, sides[n].linked);
}

int link_number(std::vector<Join>& links, const Join& join) {
  const auto known = std::find_if(links.begin(), links.end(), [&](const Join& other) {
    return other.to_block == join.to_block && other.offset == join.offset && other.axis == join.axis &&
           other.sign == join.sign && other.shift == join.shift;
  });
  const auto number = static_cast<int>(known - links.begin());
  if (known == links.end()) links.push_back(join);
  return number;
}

Join reversed(const Join& join) {
  Join back;
  back.block = join.to_block;
  back.side = opposite(their_side(join, join.side));
  back.cells = their_cells(join);
  back.to_block = join.block;
  for (int d = 0; d < 3; ++d) {
    back.axis[join.axis[d]] = d;
    back.sign[join.axis[d]] = join.sign[d];
    back.offset[join.axis[d]] = -join.sign[d] * join.offset[d];
  }
  back.shift = Vec3{} - join.shift;
  return back;
}

}  // namespace skewflow
