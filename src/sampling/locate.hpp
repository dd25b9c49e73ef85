// Finds the cells, or the boundary faces, that hold a point.
#pragma once

#include <cstdint>
#include <vector>

#include "grid/grid.hpp"

namespace skewflow {

struct Location {
  // Best first. Curved cells can leave a gap where a grid line forks or ends; there the straight cell serves.
  enum class Kind : std::uint8_t { kOnBoundary, kInside, kInStraightCell, kJustOutside };

  bool is_inside() const { return kind == Kind::kInside || kind == Kind::kInStraightCell; }

  Kind kind = Kind::kInside;
  int block = 0;
  Index3 cell{};
  Vec3 local{};  // from -1/2 to 1/2 across the cell
  Vec3 point{};  // moved onto the face, unless inside
  Side face{};   // unless inside
  int boundary = 0;
  double distance = 0;    // from the face, if just outside
  std::size_t index = 0;  // of the point
};

// Collective. For each point all its equally good locations: several if it lies between cells, none if it is outside.
// They do not depend on how the domain is divided into blocks and patches.
std::vector<std::vector<Location>> locate(const Grid& grid, const std::vector<Vec3>& points, const Communicator& ranks);

}  // namespace skewflow
