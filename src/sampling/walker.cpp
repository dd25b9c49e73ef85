#include "sampling/walker.hpp"

#include <algorithm>

#include "grid/faces.hpp"

namespace skewflow {

std::optional<Walker> Walker::step(const Grid& grid, Side towards) const {
  const Side side{axis[towards.axis], towards.high == (sign[towards.axis] > 0)};
  const Topology& topology = grid.topology();
  Walker next = *this;
  next.cell = beyond(cell, side);
  if (!Box{{}, topology.blocks[block]}.contains(next.cell)) {
    const auto join = std::find_if(topology.joins.begin(), topology.joins.end(), [&](const Join& candidate) {
      return candidate.block == block && candidate.side == side && candidate.cells.contains(cell);
    });
    if (join == topology.joins.end()) {
      if (face) return std::nullopt;
      next.cell = cell;
      next.face = side;
      return next;
    }
    next.block = join->to_block;
    next.cell = join->map(next.cell);
    next.shift = shift + join->shift;
    if (face) next.face = their_side(*join, *face);
    for (int d = 0; d < 3; ++d) {
      next.axis[d] = join->axis[axis[d]];
      next.sign[d] = sign[d] * join->sign[axis[d]];
    }
  }
  if (face && next.boundary(grid) < 0) return std::nullopt;
  return next;
}

Vec3 Walker::position(const Grid& grid) const {
  const CellGeometry geometry = grid.geometry(block, box_of(cell));
  return shift + (face ? face_centre(geometry, cell, *face) : geometry.centre(cell));
}

}  // namespace skewflow
