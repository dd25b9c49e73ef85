// Steps from cell to cell across joins, keeping the directions and the position of the start.
#pragma once

#include <optional>

#include "grid/grid.hpp"
#include "grid/position.hpp"

namespace skewflow {

// Stands at the centre of a cell, or of one of its boundary faces.
struct Walker : Position {
  std::optional<Side> face;

  // One step in a direction of the start: to the next cell, onto the boundary, or along it. Empty if there is no way.
  std::optional<Walker> step(const Grid& grid, Side towards) const;
  // As seen from the start, which matters beyond a periodic side.
  Vec3 position(const Grid& grid) const;
  // A corner of the cell, named by 0 or 1 in each direction of the start. `geometry` covers the cell.
  Vec3 node(const CellGeometry& geometry, const Index3& corner) const;
  // Negative at a cell's centre.
  int boundary(const Grid& grid) const { return face ? grid.boundary_at(block, cell, *face) : -1; }

  bool is_at(const Walker& other) const { return same_place(other) && face == other.face; }
};

}  // namespace skewflow
