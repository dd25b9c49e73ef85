#include "cli/grid_report.hpp"

#include <fmt/core.h>

#include <set>
#include <tuple>

#include "grid/blocks.hpp"
#include "grid/faces.hpp"
#include "grid/quality.hpp"
#include "sampling/curved_cell.hpp"
#include "sampling/locate.hpp"

namespace skewflow {

Words block_lines(const Grid& grid) {
  const Blocks& blocks = grid.blocks();
  Words lines;
  for (int block = 0; block < blocks.count(); ++block) {
    lines.push_back(fmt::format("block {}: cells {}{}", block + 1, blocks.range_name(block, blocks.cells(block)),
                                blocks.list[block].handedness < 0 ? ", left-handed" : ""));
  }
  return lines;
}

// Each join once, from its first side.
Words join_lines(const Grid& grid) {
  const Blocks& blocks = grid.blocks();
  const auto part = [&](int block, Side side, const Box& cells) {
    const bool whole = cells.count() == layer(blocks.cells(block), side).count();
    return fmt::format("{}/{}{}", block + 1, blocks.side_name(block, side),
                       whole ? "" : " (" + blocks.range_name(block, cells) + ")");
  };
  Words lines;
  for (const Join& join : grid.topology().joins) {
    const Side facing = opposite(their_side(join, join.side));
    if (std::make_tuple(join.block, side_number(join.side), join.cells.lo) >
        std::make_tuple(join.to_block, side_number(facing), their_cells(join).lo)) {
      continue;
    }
    lines.push_back(part(join.block, join.side, join.cells) + " to " + part(join.to_block, facing, their_cells(join)));
    if (join.shift != Vec3{}) lines.back() += ", periodic by " + point_text(-1 * join.shift, grid.dimensions());
  }
  return lines;
}

Words boundary_lines(const Case& setup, const Grid& grid, const Communicator& ranks) {
  const std::size_t count = setup.boundaries.size();
  std::vector<double> sums(2 * count);
  ranks.together([&] {
    for_each_boundary_face(grid, [&](int, const BoundaryFace& face, const CellGeometry& geometry) {
      sums[face.boundary] += 1;
      sums[count + face.boundary] += norm(outward_area(geometry, face.cell, face.side));
    });
  });
  ranks.sum(sums.data(), sums.size());
  constexpr std::array<const char*, 4> kTypes{"wall", "slip", "inflow", "outflow"};
  Words lines;
  for (std::size_t n = 0; n < count; ++n) {
    lines.push_back(fmt::format("{}: {}, {:.0f} faces, area {:.6g}", setup.boundaries[n].name,
                                kTypes[static_cast<int>(setup.boundaries[n].type)], sums[n], sums[count + n]));
  }
  return lines;
}

// Blocks that meet with different nodes are not joined, and a name like imax then puts a wall between them.
Words touching_lines(const Grid& grid, const Communicator& ranks) {
  const Blocks& blocks = grid.blocks();
  Words sides;
  std::vector<Vec3> points;  // just beyond the middle boundary face of each side
  for (int block = 0; block < blocks.count(); ++block) {
    for (int number = 0; number < 2 * grid.dimensions(); ++number) {
      const Side side = side_at(number);
      std::vector<Index3> cells;
      for_each_index(layer(blocks.cells(block), side), [&](const Index3& cell) {
        if (grid.boundary_at(block, cell, side) >= 0) cells.push_back(cell);
      });
      if (cells.empty()) continue;
      const Index3& cell = cells[cells.size() / 2];
      const CellGeometry geometry = grid.geometry(block, box_of(cell));
      points.push_back(CurvedCell(grid, block, geometry, cell).position(0.7 * side.outward() * unit_vector(side.axis)));
      sides.push_back(fmt::format("{}/{}", block + 1, blocks.side_name(block, side)));
    }
  }
  const std::vector<std::vector<Location>> found = locate(grid, points, ranks);
  Words lines;
  for (std::size_t n = 0; n < points.size(); ++n) {
    if (found[n].empty() || !found[n][0].is_inside()) continue;
    lines.push_back(fmt::format("{} touches {}, at {}", sides[n], grid.describe(found[n][0].block, found[n][0].cell),
                                point_text(points[n], grid.dimensions())));
  }
  return lines;
}

Words names_in_file(const Grid& grid) {
  std::set<std::string> names;
  for (const NamedRegion& region : grid.blocks().regions) names.insert(printable(region.name));
  return {names.begin(), names.end()};
}

Words quality_lines(const Grid& grid, const Communicator& ranks) {
  constexpr std::array<const char*, 3> kNames{"skewness", "aspect ratio", "stretching"};
  const std::array<WorstCell, 3> worst = worst_cells(grid, ranks);
  Words lines;
  for (std::size_t n = 0; n < worst.size(); ++n) {
    const std::string value =
        n == 0 ? fmt::format("{:.1f} degrees", worst[n].value) : fmt::format("{:.4g}", worst[n].value);
    lines.push_back(fmt::format("{}: {} in {}, at {}", kNames[n], value, grid.describe(worst[n].block, worst[n].cell),
                                point_text(worst[n].centre, grid.dimensions())));
  }
  return lines;
}

}  // namespace skewflow
