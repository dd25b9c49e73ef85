// Where a walk from cell to cell has got to.
#pragma once

#include "grid/topology.hpp"

namespace skewflow {

// A cell, with the directions and the periodic motion as seen from where the walk began.
struct Position {
  int block = 0;
  Index3 cell{};
  Index3 axis{0, 1, 2};
  Index3 sign{1, 1, 1};
  Motion motion{};

  // The side of this cell that faces the walker's `side`.
  Side local(Side side) const { return {axis[side.axis], side.high == (sign[side.axis] > 0)}; }
  bool same_cell(const Position& other) const { return block == other.block && cell == other.cell; }
  // Round the axis of a sector, a walk can come to the same cell in another place.
  bool same_place(const Position& other) const { return same_cell(other) && motion.turns_like(other.motion); }

  // Moves into the next cell across `join`, which this cell touches.
  void cross(const Join& join) {
    block = join.to_block;
    cell = join.map(moved(cell, join.side.axis, join.side.outward()));
    if (join.motion.moves()) motion = motion.after(join.motion);
    for (int d = 0; d < 3; ++d) {
      sign[d] *= join.sign[axis[d]];
      axis[d] = join.axis[axis[d]];
    }
  }
};

}  // namespace skewflow
