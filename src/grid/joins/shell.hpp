// The outermost layer of cells of every block. Each rank holds it while it finds joins and boundaries.
#pragma once

#include <vector>

#include "grid/blocks.hpp"
#include "grid/faces.hpp"

namespace skewflow {

struct BlockSide {
  static constexpr int kFree = -1;

  int block = 0;
  Side side;
  Box cells;
  CellGeometry geometry;
  std::vector<Join> links;  // the different ways in which its faces continue; their `cells` are not set
  std::vector<int> link;    // over `cells`: an index into `links`, or kFree

  bool is_free(const Index3& cell) const { return link[cells.offset(cell)] == kFree; }
  const Join& link_of(const Index3& cell) const { return links[link[cells.offset(cell)]]; }
  Vec3 centre(const Index3& cell) const { return face_centre(geometry, cell, side); }
};

struct Shell {
  int dimensions;
  std::vector<BlockSide> sides;

  explicit Shell(const Blocks& blocks) : dimensions(blocks.dimensions) {
    for (int block = 0; block < blocks.count(); ++block) {
      for (int number = 0; number < 2 * dimensions; ++number) {
        const Box cells = layer(blocks.cells(block), side_at(number));
        sides.push_back({block,
                         side_at(number),
                         cells,
                         blocks.geometry(block, cells),
                         {},
                         std::vector<int>(cells.count(), BlockSide::kFree)});
      }
    }
  }

  int index(int block, Side side) const { return 2 * dimensions * block + side_number(side); }
  const BlockSide& at(int block, Side side) const { return sides[index(block, side)]; }
};

}  // namespace skewflow
