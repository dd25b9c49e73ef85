// Steps from cell to cell across joins, keeping the directions and the position of the start.
#pragma once

#include <optional>

#include "grid/grid.hpp"

namespace skewflow {

// Stands at the centre of a cell, or of one of its boundary faces.
struct Walker {
  int block = 0;
  Index3 cell{};
  std::optional<Side> face;
  Index3 axis{0, 1, 2};  // direction d of the start is direction axis[d] here ...
  Index3 sign{1, 1, 1};  // ... running with (1) or against (-1) it
  Vec3 shift{};

  // One step in a direction of the start: to the next cell, onto the boundary, or along it. Empty if there is no way.
  std::optional<Walker> step(const Grid& grid, Side towards) const;
  // As seen from the start, which matters beyond a periodic side.
  Vec3 position(const Grid& grid) const;
  // Negative at a cell's centre.
  int boundary(const Grid& grid) const { return face ? grid.boundary_at(block, cell, *face) : -1; }

  bool is_at(const Walker& other) const { return block == other.block && cell == other.cell && face == other.face; }
};

}  // namespace skewflow
