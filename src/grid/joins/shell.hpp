// The outermost layer of cells of every block, while joins and boundaries are found. Every rank knows how all sides
// continue, but holds the nodes only along its own patches.
#pragma once

#include <optional>
#include <vector>

#include "grid/blocks.hpp"
#include "grid/faces.hpp"
#include "grid/joins/side_map.hpp"

namespace skewflow {

struct BlockSide {
  // The marks of faces that lead nowhere.
  static constexpr int kFree = -1;
  static constexpr int kCut = -2;  // it was linked, but a boundary has asked for it
  static constexpr int kCollapsed = -3;

  int block = 0;
  Side side;
  Box cells;
  std::vector<Join> links;     // the different ways in which its faces continue; their `cells` mean nothing
  std::vector<Marked> linked;  // with an index into `links`, or another mark; the last one counts
  SideMap link;                // the same by cell

  bool is_free(const Index3& cell) const { return link.at(cell) == kFree; }
  bool is_linked(const Index3& cell) const { return link.at(cell) >= 0; }
  const Join& link_of(const Index3& cell) const { return links[link.at(cell)]; }
};

// The part of a side that lies along one of this rank's patches.
struct OwnSide {
  int index = 0;  // in Shell::sides
  Box cells;
  CellGeometry geometry;
};

using OwnMarks = std::vector<std::vector<int>>;  // for each of Shell::own, over its cells

struct Shell {
  // Collective.
  Shell(const Blocks& all_blocks, const std::vector<Patch>& own_patches, const Communicator& communicator);

  const Blocks& blocks;
  Communicator ranks;
  std::vector<BlockSide> sides;
  std::vector<OwnSide> own;
  std::vector<std::vector<int>> own_of_side;
  std::vector<Join> cuts;  // from both of their sides

  int index(int block, Side side) const { return 2 * blocks.dimensions * block + side_number(side); }
  const BlockSide& at(int block, Side side) const { return sides[index(block, side)]; }
  bool is_periodic(const BlockSide& side) const { return blocks.list[side.block].periodic[side.side.axis]; }
  // Of any rank's face, and so slow.
  Vec3 centre(const BlockSide& side, const Index3& cell) const {
    return face_centre(blocks.geometry(side.block, box_of(cell)), cell, side.side);
  }

  // Collective. Tells all ranks of the links that this rank has found for its own faces.
  void add_links(const std::vector<Join>& found);
  // Collective. Parts the linked faces that have a mark other than zero from their partners.
  void cut(OwnMarks marks);
  // The links, as rectangles.
  std::vector<Join> joins() const;

  OwnMarks own_marks(int background) const;
  // Collective. The marks of all ranks, for each side.
  std::vector<SideMap> share(OwnMarks marks, int background) const;
};

// The place of a join's mapping in a list, to which it is added if it is new.
int link_number(std::vector<Join>& links, const Join& join);
// The same join from its other side.
Join reversed(const Join& join);

}  // namespace skewflow
