// Areas, volumes and centres of the cells of a box, from its nodes. 2D cells have unit depth.
#pragma once

#include <cstdint>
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
  Vec3 face_area(int axis, const Index3& index) const { return area_from(axis, &node(index)); }
  Vec3 face_centre(int axis, const Index3& index) const { return centre_from(axis, &node(index)); }

  // The mean of the cell's nodes.
  Vec3 centre(const Index3& cell) const {
    const Vec3* first = &node(cell);
    return 0.5 * (centre_from(0, first) + centre_from(0, first + 1));
  }

  // V = sum of S_out . (x_face - x_centre) / dimensions
  double volume(const Index3& cell) const {
    const Vec3 middle = centre(cell);
    const Vec3* first = &node(cell);
    double sum = 0;
    for (int axis = 0; axis < dimensions; ++axis) {
      const Vec3* above = first + stride(axis);
      sum += dot(area_from(axis, above), centre_from(axis, above) - middle) -
             dot(area_from(axis, first), centre_from(axis, first) - middle);
    }
    return sum / dimensions;
  }

  // The same for a face given by its first node, which spares loops the arithmetic on indices.
  Vec3 area_from(int axis, const Vec3* first) const {
    if (dimensions == 2) {
      const Vec3 edge = first[stride(1 - axis)] - first[0];
      return (axis == 0 ? handedness : -handedness) * Vec3{edge[1], -edge[0], 0};
    }
    const std::int64_t a = stride(axis == 2 ? 0 : axis + 1);
    const std::int64_t b = stride(axis == 0 ? 2 : axis - 1);
    return (0.5 * handedness) * cross(first[a + b] - first[0], first[b] - first[a]);
  }

  Vec3 centre_from(int axis, const Vec3* first) const {
    if (dimensions == 2) return 0.5 * (first[0] + first[stride(1 - axis)]);
    const std::int64_t a = stride(axis == 2 ? 0 : axis + 1);
    const std::int64_t b = stride(axis == 0 ? 2 : axis - 1);
    return 0.25 * ((first[0] + first[a + b]) + (first[a] + first[b]));
  }

  std::int64_t stride(int axis) const {
    return axis == 0 ? 1 : node_box.size(0) * std::int64_t{axis == 1 ? 1 : node_box.size(1)};
  }
};

}  // namespace skewflow
