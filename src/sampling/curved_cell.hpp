// A cell whose edges follow the smooth grid lines through its nodes.
//
// The solver knows only straight edges. But a thin cell on a curved wall holds the flow at its own distance from that
// wall, and the gap between a flat face and the true wall can be many such cells wide. So a point is looked for in the
// curved cells, whose layers lie at the right distance from the true wall.
#pragma once

#include <vector>

#include "grid/grid.hpp"

namespace skewflow {

// The coordinates s run from -1/2 to 1/2 across the cell.
class CurvedCell {
 public:
  // `geometry` covers the cell.
  CurvedCell(const Grid& grid, int block, const CellGeometry& geometry, const Index3& cell);

  Vec3 position(const Vec3& s) const { return straight_position(s) + bulge(s); }
  // Multilinear in the nodes.
  Vec3 straight_position(const Vec3& s) const;
  // From the straight cell to the curved one.
  Vec3 bulge(const Vec3& s) const;
  // How far along `direction` the bulge could reach, were each edge as curved as the sharper of its two ends.
  double largest_bulge(const Vec3& s, const Vec3& direction) const;

 private:
  // The circle through an edge's nodes and the next node beyond one of them.
  struct Arc {
    Vec3 curvature{};  // normal to the edge, towards the centre
    double next_length = 0;
    bool is_smooth = false;  // the grid line goes on, and not round a corner
  };
  struct Edge {
    int axis = 0;
    Index3 corner{};  // of its first node: 0 or 1 in each direction
    double length = 0;
    std::array<Arc, 2> arcs;

    Vec3 curvature(double s) const;
    Vec3 bulge(const Vec3& curvature, double s) const;
  };

  static Arc arc_through(const Vec3& far, const Vec3& near, const Vec3& next);
  // The share of a corner in the point s, leaving out one direction.
  double share(const Index3& corner, const Vec3& s, int but_axis = -1) const;

  int dimensions_;
  Box corners_;
  std::array<Vec3, 8> nodes_{};  // over corners_
  std::vector<Edge> edges_;
};

}  // namespace skewflow
