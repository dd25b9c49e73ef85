#include "sampling/curved_cell.hpp"

#include <algorithm>
#include <cmath>

#include "grid/faces.hpp"
#include "sampling/walker.hpp"

namespace skewflow {
namespace {

constexpr double kCornerAngle = 1;  // radians: a grid line that turns by more at one node has a corner there

}  // namespace

CurvedCell::CurvedCell(const Grid& grid, int block, const CellGeometry& geometry, const Index3& cell)
    : dimensions_(grid.dimensions()), corners_(box_of({}).grown(0, 1, dimensions_)) {
  const Walker here{{block, cell}, std::nullopt};
  const auto node = [&](const Index3& corner) -> Vec3& { return nodes_[corners_.offset(corner)]; };
  for_each_index(corners_, [&](const Index3& corner) { node(corner) = here.node(geometry, corner); });
  for (int axis = 0; axis < dimensions_; ++axis) {
    const std::size_t first = edges_.size();
    for_each_index(layer(corners_, {axis, false}), [&](const Index3& corner) {
      edges_.push_back({axis, corner, norm(node(moved(corner, axis, 1)) - node(corner)), {}});
    });
    for (const int end : {0, 1}) {
      const std::optional<Walker> next = here.step(grid, {axis, end == 1});
      if (!next || next->face) continue;
      const CellGeometry theirs = grid.geometry(next->block, box_of(next->cell));
      for (std::size_t n = first; n < edges_.size(); ++n) {
        const Index3 near = moved(edges_[n].corner, axis, end);
        const Index3 far = moved(edges_[n].corner, axis, 1 - end);
        edges_[n].arcs[end] = arc_through(node(far), node(near), next->node(theirs, near));
      }
    }
  }
}

CurvedCell::Arc CurvedCell::arc_through(const Vec3& far, const Vec3& near, const Vec3& next) {
  const Vec3 edge = near - far;
  const Vec3 onward = next - near;
  if (norm(edge) * norm(onward) * norm(next - far) == 0) return {};  // collapsed, as at the axis of a polar grid
  const Vec3 aside = onward - (dot(onward, edge) / dot(edge, edge)) * edge;
  return {(2 / (norm(onward) * norm(next - far))) * aside, norm(onward), angle_between(edge, onward) < kCornerAngle};
}

// The two arcs are blended as a cubic through the four nodes would blend them. Van Albada's limiter then favours the
// flatter one, so that a kink at one end does not bend a straight edge.
Vec3 CurvedCell::Edge::curvature(double s) const {
  const auto& [low, high] = arcs;
  if (!low.is_smooth) return high.is_smooth ? high.curvature : Vec3{};
  if (!high.is_smooth) return low.curvature;
  const double of_low = (high.next_length + length * std::max(0.5 - s, 0.0)) * dot(high.curvature, high.curvature);
  const double of_high = (low.next_length + length * std::max(0.5 + s, 0.0)) * dot(low.curvature, low.curvature);
  if (of_low + of_high == 0) return {};
  return low.curvature + (of_high / (of_low + of_high)) * (high.curvature - low.curvature);
}

// From a chord to its circle.
Vec3 CurvedCell::Edge::bulge(const Vec3& curvature, double s) const {
  const auto cosine_at = [&](double at) {
    return std::sqrt(std::max(1 - dot(curvature, curvature) * length * length * at * at, 0.25));
  };
  return (length * length * (s * s - 0.25) / (cosine_at(s) + cosine_at(0.5))) * curvature;
}

double CurvedCell::share(const Index3& corner, const Vec3& s, int but_axis) const {
  double product = 1;
  for (int d = 0; d < dimensions_; ++d) {
    if (d != but_axis) product *= corner[d] == 0 ? 0.5 - s[d] : 0.5 + s[d];
  }
  return product;
}

Vec3 CurvedCell::straight_position(const Vec3& s) const {
  Vec3 sum{};
  for_each_index(corners_, [&](const Index3& corner) {
    sum = sum + share(corner, s) * (nodes_[corners_.offset(corner)] - nodes_[0]);
  });
  return nodes_[0] + sum;
}

// Transfinite interpolation between the edges, so neighbours agree on the face that they share.
Vec3 CurvedCell::bulge(const Vec3& s) const {
  Vec3 sum{};
  for (const Edge& edge : edges_) {
    sum = sum + share(edge.corner, s, edge.axis) * edge.bulge(edge.curvature(s[edge.axis]), s[edge.axis]);
  }
  return sum;
}

double CurvedCell::largest_bulge(const Vec3& s, const Vec3& direction) const {
  double sum = 0;
  for (const Edge& edge : edges_) {
    const auto reach = [&](const Arc& arc) { return dot(edge.bulge(arc.curvature, s[edge.axis]), direction); };
    sum += share(edge.corner, s, edge.axis) * std::max({reach(edge.arcs[0]), reach(edge.arcs[1]), 0.0});
  }
  return sum;
}

}  // namespace skewflow
