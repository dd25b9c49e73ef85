#include "sampling/locate.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "grid/faces.hpp"
#include "parallel/gather_values.hpp"
#include "sampling/curved_cell.hpp"

namespace skewflow {
namespace {

constexpr double kHair = 1e-6;  // of a cell
constexpr double kEdge = 0.5 + kHair;
// In units of a cell's size: how far outside a point typed with few digits may lie, and any point at all.
constexpr double kTypingSlack = 0.01;
constexpr double kFarthest = 0.25;

bool is_near(const Tile& tile, const Vec3& point) {
  const double margin = kFarthest * norm(tile.highest - tile.lowest);
  for (int c = 0; c < 3; ++c) {
    if (!(point[c] >= tile.lowest[c] - margin && point[c] <= tile.highest[c] + margin)) return false;
  }
  return true;
}

class CellSearch {
 public:
  CellSearch(const Grid& grid, int block, const CellGeometry& geometry, const Index3& cell)
      : grid_(grid), geometry_(geometry), block_(block), cell_(cell), shape_(grid, block, geometry, cell) {}

  std::optional<Location> inside(const Vec3& point) const {
    for (const Location::Kind kind : {Location::Kind::kInside, Location::Kind::kInStraightCell}) {
      const std::optional<Vec3> s = invert(point, kind == Location::Kind::kInside, std::nullopt);
      if (s && largest_component(*s) <= kEdge) return Location{kind, block_, cell_, *s, point};
    }
    return {};
  }

  std::optional<Location> on_face(const Vec3& point, Side side) const {
    const int boundary = grid_.boundary_at(block_, cell_, side);
    const std::optional<Vec3> foot = boundary >= 0 ? invert(point, true, side) : std::nullopt;
    if (!foot) return {};
    const Vec3 area = outward_area(geometry_, cell_, side);
    const Vec3 normal = (1 / norm(area)) * area;
    Vec3 s{};
    double size = 0;
    for (int d = 0; d < geometry_.dimensions; ++d) {
      s[d] = std::clamp((*foot)[d], -0.5, 0.5);
      if (d != side.axis) size = std::max(size, norm(cell_edge(geometry_, cell_, d)));
    }
    const double thickness = norm(cell_edge(geometry_, cell_, side.axis));
    const double hair = kHair * std::min(thickness, size) + 1e-14 * largest_component(point);
    const double distance = norm(point - shape_.position(s));
    // Outwards from the flat face. The bulge is negative round a body, where the face cuts through the solid.
    const double height = dot(point - shape_.straight_position(s), normal);
    const double bulge = dot(shape_.bulge(s), normal);
    const bool on_flat_face_or_in_solid = height <= hair && height >= std::min(bulge, -hair);
    if (distance <= hair || (largest_component(*foot) <= kEdge && on_flat_face_or_in_solid)) {
      return Location{Location::Kind::kOnBoundary, block_, cell_, s, point, side, boundary};
    }
    const double allowed = std::min(2 * shape_.largest_bulge(s, normal) + kTypingSlack * size, kFarthest * size);
    if (!(distance <= allowed - bulge)) return {};
    return Location{Location::Kind::kJustOutside, block_, cell_, s, shape_.position(s), side, boundary, distance};
  }

 private:
  // Newton's method for the coordinates of a point in the cell, or of its foot on one face.
  std::optional<Vec3> invert(const Vec3& point, bool curved, const std::optional<Side>& face) const {
    constexpr int kMostSteps = 20;
    constexpr double kNudge = 1e-3;
    const auto position = [&](const Vec3& s) { return curved ? shape_.position(s) : shape_.straight_position(s); };
    Vec3 s{};
    if (face) s[face->axis] = 0.5 * face->outward();
    // At an axis a further step would divide by zero.
    const double round_off =
        1e-15 * largest_component(point) + 1e-14 * norm(position({-0.5, -0.5, -0.5}) - position({}));
    for (int step = 0; step < kMostSteps; ++step) {
      const Vec3 miss = point - position(s);
      if (largest_component(miss) <= round_off) return s;
      std::array<Vec3, 3> slopes{{{}, {}, {0, 0, 1}}};
      for (int d = 0; d < geometry_.dimensions; ++d) {
        slopes[d] = (0.5 / kNudge) * (position(s + kNudge * unit_vector(d)) - position(s - kNudge * unit_vector(d)));
      }
      if (face) slopes[face->axis] = outward_area(geometry_, cell_, *face);
      Vec3 change = components_in(slopes, miss);
      if (face) change[face->axis] = 0;
      if (!std::isfinite(dot(change, change))) break;
      s = s + change;
      if (largest_component(change) < 0.1 * kHair) return s;
      if (!face && step > 0 && largest_component(s) > 1 + 4 * largest_component(change)) break;  // plainly outside
    }
    return std::nullopt;
  }

  const Grid& grid_;
  const CellGeometry& geometry_;
  int block_;
  Index3 cell_;
  CurvedCell shape_;
};

void search_tile(const Grid& grid, int block, const Tile& tile, const std::vector<Vec3>& points,
                 std::vector<Location>& found) {
  std::vector<std::size_t> nearby;
  for (std::size_t n = 0; n < points.size(); ++n) {
    if (is_near(tile, points[n])) nearby.push_back(n);
  }
  if (nearby.empty()) return;
  const CellGeometry geometry = grid.geometry(block, tile.cells);
  for_each_index(tile.cells, [&](const Index3& cell) {
    const Tile bounds = Tile::of(geometry, box_of(cell));
    std::optional<CellSearch> search;  // made only if needed, as it reads the neighbours' nodes
    for (const std::size_t n : nearby) {
      if (!is_near(bounds, points[n])) continue;
      if (!search) search.emplace(grid, block, geometry, cell);
      const auto offer = [&](const std::optional<Location>& location) {
        if (location) found.emplace_back(*location).index = n;
      };
      offer(search->inside(points[n]));
      for (int number = 0; number < 2 * grid.dimensions(); ++number) offer(search->on_face(points[n], side_at(number)));
    }
  });
}

// Where two boundaries meet, the first of the case wins.
void keep_best(std::vector<Location>& locations) {
  const auto keep_least = [&](auto measure, double slack) {
    double least = INFINITY;
    for (const Location& location : locations) least = std::min<double>(least, measure(location));
    const auto is_worse = [&](const Location& location) { return measure(location) > least * (1 + slack); };
    locations.erase(std::remove_if(locations.begin(), locations.end(), is_worse), locations.end());
  };
  keep_least([](const Location& location) { return static_cast<int>(location.kind); }, 0);
  keep_least([](const Location& location) { return location.distance; }, kHair);
  keep_least([](const Location& location) { return location.boundary; }, 0);
}

}  // namespace

std::vector<std::vector<Location>> locate(const Grid& grid, const std::vector<Vec3>& points,
                                          const Communicator& ranks) {
  std::vector<Location> mine;
  ranks.together([&] {
    for (int patch = 0; patch < static_cast<int>(grid.patches().size()); ++patch) {
      for (const Tile& tile : grid.tiles(patch)) search_tile(grid, grid.patches()[patch].block, tile, points, mine);
    }
  });
  std::vector<std::vector<Location>> locations(points.size());
  for (const Location& location : gather_values(mine, ranks)) locations[location.index].push_back(location);
  for (std::vector<Location>& of_point : locations) keep_best(of_point);
  return locations;
}

}  // namespace skewflow
