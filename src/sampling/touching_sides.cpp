#include "sampling/touching_sides.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/errors.hpp"
#include "parallel/gather_values.hpp"
#include "sampling/curved_cell.hpp"
#include "sampling/locate.hpp"

namespace skewflow {
namespace {

// A gap narrower than both is no solid: these parts of a face's size, and of its cell's thickness.
constexpr double kOfFace = 1e-3;
constexpr double kOfThickness = 0.1;
constexpr double kLeastOfLength = 1e-4;  // a point that is nearer would be found in the face's own cell
constexpr int kProbesAlong = 5;          // each edge of a boundary's rectangle
constexpr std::size_t kMostListed = 12;

struct Probe {
  Index3 order{};  // the block, the side and the place on it
  Vec3 point{};
};

Vec3 just_beyond(const Grid& grid, int block, const Index3& cell, Side side) {
  const CellGeometry geometry = grid.geometry(block, box_of(cell));
  const Vec3 area = outward_area(geometry, cell, side);
  const double length = norm(cell_edge(geometry, cell, side.axis));
  const double gap = std::max(std::min(kOfFace * std::pow(norm(area), 1.0 / (grid.dimensions() - 1)),
                                       kOfThickness * geometry.volume(cell) / norm(area)),
                              kLeastOfLength * length);
  return CurvedCell(grid, block, geometry, cell).position(0.5 * side.outward() * unit_vector(side.axis)) +
         (gap / norm(area)) * area;
}

void add_probes(const Grid& grid, const Patch& patch, Side side, std::vector<Probe>& probes) {
  int number = 0;
  for (const Marked& part : grid.owners(patch.block, side).rectangles()) {
    if (part.mark < 0 || grid.is_singled_out(patch.block, side, part.mark)) continue;
    Index3 counts = part.cells.sizes();
    for (int& count : counts) count = std::min(count, kProbesAlong);
    for_each_index({{}, counts}, [&](Index3 cell) {
      for (int d = 0; d < 3; ++d)
        cell[d] = part.cells.lo[d] + static_cast<int>((cell[d] + 0.5) * part.cells.size(d) / counts[d]);
      if (patch.cells.contains(cell))
        probes.push_back({{patch.block, side_number(side), number}, just_beyond(grid, patch.block, cell, side)});
      ++number;
    });
  }
}

}  // namespace

void refuse_touching_sides(const Case& setup, const Grid& grid, const Communicator& ranks) {
  std::vector<Probe> probes;
  ranks.together([&] {
    for (const Patch& patch : grid.patches()) {
      for (int number = 0; number < 2 * grid.dimensions(); ++number) add_probes(grid, patch, side_at(number), probes);
    }
  });
  probes = gather_values(probes, ranks);
  std::sort(probes.begin(), probes.end(), [](const Probe& a, const Probe& b) { return a.order < b.order; });
  std::vector<Vec3> points(probes.size());
  std::transform(probes.begin(), probes.end(), points.begin(), std::mem_fn(&Probe::point));
  const std::vector<std::vector<Location>> found = locate(grid, points, ranks);

  std::set<std::pair<int, int>> sides;
  std::string lines;
  for (std::size_t n = 0; n < probes.size(); ++n) {
    const auto [block, side, place] = probes[n].order;
    if (found[n].empty() || found[n][0].kind != Location::Kind::kInside) continue;
    if (!sides.emplace(block, side).second || sides.size() > kMostListed) continue;
    lines += fmt::format("  {}/{} touches {}, at {}\n", block + 1, grid.blocks().side_name(block, side_at(side)),
                         grid.describe(found[n][0].block, found[n][0].cell), point_text(points[n], grid.dimensions()));
  }
  if (sides.empty()) return;
  throw InputError(
      fmt::format("{}: these sides lie against other cells, but their nodes do not match:\n{}Make the nodes coincide. "
                  "If a wall is meant there, name each side with its block number.",
                  setup.grid.place, lines));
}

}  // namespace skewflow
