// Areas, volumes and centres of the cells of a box, from its nodes. 2D cells have unit depth.
#pragma once

#include <vector>

#include "base/types.hpp"

namespace skewflow {

struct CellGeometry {
  int dimensions = 3;
  int handedness = 1;       // -1 in a left-handed block
  Box node_box;             // cells.grown(0, 1, dimensions)
  std::vector<Vec3> nodes;  // over node_box

  const Vec3& node(const Index3& index) const { return nodes[node_box.offset(index)]; }

  // Face `index` of direction `axis` is the low face of cell `index`. The vector points to the higher index.
  Vec3 face_area(int axis, const Index3& index) const {
    if (dimensions == 2) {
      const Vec3 edge = node(moved(index, 1 - axis, 1)) - node(index);
      return (axis == 0 ? handedness : -handedness) * Vec3{edge[1], -edge[0], 0};
    }
    const Index3 a = moved(index, (axis + 1) % 3, 1);
    const Index3 b = moved(index, (axis + 2) % 3, 1);
    return (0.5 * handedness) * cross(node(moved(a, (axis + 2) % 3, 1)) - node(index), node(b) - node(a));
  }

  Vec3 face_centre(int axis, const Index3& index) const {
    if (dimensions == 2) return 0.5 * (node(index) + node(moved(index, 1 - axis, 1)));
    const Index3 a = moved(index, (axis + 1) % 3, 1);
    const Index3 b = moved(index, (axis + 2) % 3, 1);
    return 0.25 * ((node(index) + node(moved(a, (axis + 2) % 3, 1))) + (node(a) + node(b)));
  }

  // The mean of the cell's nodes.
  Vec3 centre(const Index3& cell) const { return 0.5 * (face_centre(0, cell) + face_centre(0, moved(cell, 0, 1))); }

  // V = sum of S_out . (x_face - x_centre) / dimensions
  double volume(const Index3& cell) const {
    const Vec3 middle = centre(cell);
    double sum = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
      const Index3 above = moved(cell, axis, 1);
      sum += dot(face_area(axis, above), face_centre(axis, above) - middle) -
             dot(face_area(axis, cell), face_centre(axis, cell) - middle);
    }
    return sum / dimensions;
  }
};

}  // namespace skewflow
