#include "cli/check_command.hpp"

#include <fmt/core.h>

#include <cstdio>
#include <set>
#include <string>
#include <vector>

#include "case/spelling.hpp"
#include "flow/solver.hpp"
#include "grid/blocks.hpp"
#include "grid/boundary_flow.hpp"
#include "grid/faces.hpp"
#include "grid/quality.hpp"
#include "output/grid_file.hpp"
#include "run/memory.hpp"
#include "sampling/sampler.hpp"

namespace skewflow {
namespace {

// Prints nothing without lines.
void print_section(const std::string& title, const Words& lines, const Communicator& ranks) {
  if (!ranks.is_root() || lines.empty()) return;
  fmt::print("{}\n  {}\n", title, joined(lines, "\n  "));
  std::fflush(stdout);
}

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

// Calls visit(face, geometry) for this rank's boundary faces.
template <class Visit>
void for_each_boundary_face(const Grid& grid, const Visit& visit) {
  for (int index = 0; index < static_cast<int>(grid.patches().size()); ++index) {
    const Patch& patch = grid.patches()[index];
    std::array<CellGeometry, 6> sides;
    for (const BoundaryFace& face : grid.boundary_faces(index)) {
      CellGeometry& geometry = sides[side_number(face.side)];
      if (geometry.nodes.empty()) geometry = grid.geometry(patch.block, layer(patch.cells, face.side));
      visit(face, geometry);
    }
  }
}

Words boundary_lines(const Case& setup, const Grid& grid, const Communicator& ranks) {
  const std::size_t count = setup.boundaries.size();
  std::vector<double> sums(2 * count);
  ranks.together([&] {
    for_each_boundary_face(grid, [&](const BoundaryFace& face, const CellGeometry& geometry) {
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

void write_grid(const std::filesystem::path& file, const Grid& grid, const Communicator& ranks) {
  const auto array = [&](const char* name, Measure measure) {
    return CellArray{name, 1, [&grid, measure](int) { return quality_field(grid, measure); }};
  };
  write_grid_file(file, grid, ranks,
                  {array("skewness", Measure::kSkewness), array("aspect_ratio", Measure::kAspectRatio),
                   array("stretching", Measure::kStretching)});
}

// A formula throws InputError where it is not finite.
void evaluate_formulas(const Case& setup, const Grid& grid) {
  for_each_boundary_face(grid, [&](const BoundaryFace& face, const CellGeometry& geometry) {
    const Boundary& boundary = setup.boundaries[face.boundary];
    const Vec3 centre = face_centre(geometry, face.cell, face.side);
    for (const Formula& component : boundary.velocity) component(centre);
    if (boundary.temperature) (*boundary.temperature)(centre);
    if (boundary.heat_flux) (*boundary.heat_flux)(centre);
  });
  std::vector<Formula> in_cells;
  for (const VectorFormula& formulas :
       {setup.initial.velocity, setup.physics.force,
        VectorFormula{setup.initial.temperature, setup.initial.pressure.value_or(Formula())}}) {
    for (const Formula& formula : formulas) {
      if (formula.depends_on_space()) in_cells.push_back(formula);
    }
  }
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()) && !in_cells.empty(); ++patch) {
    const CellGeometry geometry = grid.geometry(patch);
    for_each_index(grid.patches()[patch].cells, [&](const Index3& cell) {
      for (const Formula& formula : in_cells) formula(geometry.centre(cell));
    });
  }
}

}  // namespace

void check_command(const Case& setup, const Communicator& ranks, const std::filesystem::path& grid_output) {
  GridSize size;
  ranks.together([&] { size = grid_size(setup); });
  const double memory = memory_needed(setup, size.dimensions, size.cells);
  require_memory(memory, fmt::format("{}: a run on {:.0f} cells", setup.grid.place, size.cells), ranks);

  const Grid grid(setup, ranks, UnnamedFaces::kAllow);
  print_section(fmt::format("Grid: {}D, {:.0f} cells", size.dimensions, size.cells), block_lines(grid), ranks);
  print_section("Joins", join_lines(grid), ranks);
  print_section("Boundaries", boundary_lines(setup, grid, ranks), ranks);
  print_section("Names in the grid file", names_in_file(grid), ranks);
  print_section("Unnamed faces", grid.unnamed_faces(), ranks);
  print_section("Worst cells", quality_lines(grid, ranks), ranks);
  print_section("Memory needed", {describe_bytes(memory)}, ranks);
  if (!grid_output.empty()) write_grid(grid_output, grid, ranks);

  grid.refuse_unnamed_faces();
  check_boundary_flow(setup, grid, ranks);
  ranks.together([&] { evaluate_formulas(setup, grid); });
  for (const std::vector<Sample>* samples : {&setup.output.samples, &setup.output.probes}) {
    for (const Sample& sample : *samples) const Sampler located(grid, sample, ranks);
  }
  if (ranks.is_root()) fmt::print("The case is ready to run.\n");
}

}  // namespace skewflow
