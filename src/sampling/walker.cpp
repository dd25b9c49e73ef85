#include "sampling/walker.hpp"

#include <algorithm>

#include "grid/faces.hpp"

namespace skewflow {

std::optional<Walker> Walker::step(const Grid& grid, Side towards) const {
  const Side side = local(towards);
  const std::vector<Join>& joins = grid.topology().joins;
  const auto leads_on = [&](const Join& join) {
    return join.block == block && join.side == side && join.cells.contains(cell);
  };
  Walker next = *this;
  if (grid.blocks().cells(block).contains(beyond(cell, side))) {
    next.cell = beyond(cell, side);
  } else if (const auto join = std::find_if(joins.begin(), joins.end(), leads_on); join != joins.end()) {
    next.cross(*join);
    if (face) next.face = their_side(*join, *face);
  } else if (face || grid.boundary_at(block, cell, side) == kAxisFace) {
    return std::nullopt;
  } else {
    next.face = side;
  }
  if (face && next.boundary(grid) < 0) return std::nullopt;
  return next;
}

Vec3 Walker::position(const Grid& grid) const {
  const CellGeometry geometry = grid.geometry(block, box_of(cell));
  return motion(face ? face_centre(geometry, cell, *face) : geometry.centre(cell));
}

Vec3 Walker::node(const CellGeometry& geometry, const Index3& corner) const {
  Index3 index = cell;
  for (int d = 0; d < geometry.dimensions; ++d) index[axis[d]] += sign[d] > 0 ? corner[d] : 1 - corner[d];
  return motion(geometry.node(index));
}

}  // namespace skewflow
