// Small helpers for boxes, and for a face given as a cell and one of its sides.
#pragma once

#include <algorithm>
#include <cstdint>

#include "base/types.hpp"
#include "grid/cell_geometry.hpp"
#include "grid/topology.hpp"

namespace skewflow {

inline Box box_of(const Index3& index) { return Box{index, index}.grown(0, 1, 3); }

inline Box overlap(Box a, const Box& b) {
  for (int axis = 0; axis < 3; ++axis) {
    a.lo[axis] = std::max(a.lo[axis], b.lo[axis]);
    a.hi[axis] = std::min(a.hi[axis], b.hi[axis]);
  }
  return a;
}

// The smallest box that holds two indices.
inline Box box_between(const Index3& a, const Index3& b) {
  Box box;
  for (int axis = 0; axis < 3; ++axis) {
    box.lo[axis] = std::min(a[axis], b[axis]);
    box.hi[axis] = std::max(a[axis], b[axis]) + 1;
  }
  return box;
}

inline Index3 last_index(const Box& box) { return {box.hi[0] - 1, box.hi[1] - 1, box.hi[2] - 1}; }

inline Box including(const Box& box, const Index3& index) {
  return {box_between(box.lo, index).lo, box_between(last_index(box), index).hi};
}

inline bool holds(const Box& outer, const Box& inner) { return overlap(outer, inner).count() == inner.count(); }

// The inverse of Box::offset.
inline Index3 index_at(const Box& box, std::int64_t offset) {
  const std::int64_t row = offset / box.size(0);
  return {box.lo[0] + static_cast<int>(offset % box.size(0)), box.lo[1] + static_cast<int>(row % box.size(1)),
          box.lo[2] + static_cast<int>(row / box.size(1))};
}

// Sides are numbered imin, imax, jmin ... from 0 to 2 dimensions - 1.
inline Side side_at(int number) { return {number / 2, number % 2 == 1}; }
inline int side_number(Side side) { return 2 * side.axis + (side.high ? 1 : 0); }
inline Side opposite(Side side) { return {side.axis, !side.high}; }

inline Index3 beyond(const Index3& cell, Side side) { return moved(cell, side.axis, side.outward()); }
inline Index3 face_index(const Index3& cell, Side side) { return moved(cell, side.axis, side.high ? 1 : 0); }

// The nodes on one side of a box of cells.
inline Box side_nodes(const Box& cells, Side side, int dimensions) {
  return layer(cells.grown(0, 1, dimensions), side);
}

inline Vec3 face_centre(const CellGeometry& geometry, const Index3& cell, Side side) {
  return geometry.face_centre(side.axis, face_index(cell, side));
}

inline Vec3 outward_area(const CellGeometry& geometry, const Index3& cell, Side side) {
  return side.outward() * geometry.face_area(side.axis, face_index(cell, side));
}

// From the centre of a cell's low face to that of its high face. Along k in 2D: the unit depth.
inline Vec3 cell_edge(const CellGeometry& geometry, const Index3& cell, int axis) {
  if (axis >= geometry.dimensions) return {0, 0, 1};
  const Vec3* first = &geometry.node(cell);
  return geometry.centre_from(axis, first + geometry.stride(axis)) - geometry.centre_from(axis, first);
}

// As at the axis of a polar grid, or at the tip of a wedge.
inline bool is_collapsed(const CellGeometry& geometry, const Index3& cell, Side side) {
  return norm(outward_area(geometry, cell, side)) * norm(cell_edge(geometry, cell, side.axis)) <
         1e-6 * geometry.volume(cell);
}

// The components of `vector` in a basis, by Cramer's rule.
inline Vec3 components_in(const std::array<Vec3, 3>& basis, const Vec3& vector) {
  const Vec3 first = cross(basis[1], basis[2]);
  return (1 / dot(basis[0], first)) *
         Vec3{dot(vector, first), dot(vector, cross(basis[2], basis[0])), dot(vector, cross(basis[0], basis[1]))};
}

inline Vec3 unit_vector(int axis) {
  Vec3 unit{};
  unit[axis] = 1;
  return unit;
}

inline double largest_component(const Vec3& a) { return std::max({std::abs(a[0]), std::abs(a[1]), std::abs(a[2])}); }

// In radians; zero if either vector is.
inline double angle_between(const Vec3& a, const Vec3& b) { return std::atan2(norm(cross(a, b)), dot(a, b)); }

// The node of join.to_block that is our `node`.
inline Index3 their_node(const Join& join, const Index3& node) {
  Index3 theirs = join.map(node);
  for (int d = 0; d < 3; ++d) theirs[join.axis[d]] += join.sign[d] < 0 ? 1 : 0;
  return theirs;
}

// The side of join.to_block that faces the same way as our `side`.
inline Side their_side(const Join& join, Side side) {
  return {join.axis[side.axis], side.high == (join.sign[side.axis] > 0)};
}

// The cells of join.to_block that touch the join.
inline Box their_cells(const Join& join) {
  return box_between(join.map(beyond(join.cells.lo, join.side)), join.map(beyond(last_index(join.cells), join.side)));
}

}  // namespace skewflow
