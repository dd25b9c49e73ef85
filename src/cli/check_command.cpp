// skewflow check
#include <fmt/format.h>

#include <cstdio>
#include <set>
#include <tuple>

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "case/fields.hpp"
#include "case/spelling.hpp"
#include "cli/commands.hpp"
#include "flow/solver.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "grid/checks/quality.hpp"
#include "grid/faces.hpp"
#include "output/files/block_file.hpp"
#include "output/files/files.hpp"
#include "output/files/xdmf.hpp"
#include "run/memory.hpp"
#include "run/recorder.hpp"
#include "sampling/touching_sides.hpp"

namespace skewflow {
namespace {

Words block_lines(const Grid& grid) {
  const Blocks& blocks = grid.blocks();
  Words lines;
  for (int block = 0; block < blocks.count(); ++block) {
    lines.push_back(fmt::format("block {}: cells {}{}", block + 1, blocks.range_name(block, blocks.cells(block)),
                                blocks.list[block].handedness < 0 ? ", left-handed" : ""));
  }
  return lines;
}

std::string motion_text(const Motion& motion, int dimensions) {
  if (!motion.turns()) return point_text(motion.shift, dimensions);
  const Turn turn(motion);
  return fmt::format("{:.6g} degrees about {} through {}", turn.angle * 180 / M_PI, point_text(turn.direction, 3),
                     point_text(turn.point, dimensions));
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
    if (join.motion.moves()) lines.back() += ", periodic by " + motion_text(join.motion.inverse(), grid.dimensions());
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

Words axis_lines(const Grid& grid) {
  Words lines;
  for (int block = 0; block < grid.blocks().count(); ++block) {
    for (int number = 0; number < 2 * grid.dimensions(); ++number) {
      for (const auto& [cells, owner] : grid.owners(block, side_at(number)).rectangles()) {
        if (owner != kAxisFace) continue;
        lines.push_back(fmt::format("{}/{} ({})", block + 1, grid.blocks().side_name(block, side_at(number)),
                                    grid.blocks().range_name(block, cells)));
      }
    }
  }
  return lines;
}

void warn_of_slivers_at_axes(const Grid& grid, const Communicator& ranks) {
  constexpr double kSlenderest = 3;
  double slenderness = 0;
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()); ++patch) {
    for (const auto& [cell, side, boundary] : grid.boundary_faces(patch)) {
      if (boundary != kAxisFace) continue;
      const CellGeometry geometry = grid.geometry(grid.patches()[patch].block, box_of(cell));
      for (int axis = 0; axis < grid.dimensions(); ++axis)
        slenderness =
            std::max(slenderness, norm(cell_edge(geometry, cell, side.axis)) / norm(cell_edge(geometry, cell, axis)));
    }
  }
  slenderness = ranks.max(slenderness);
  if (slenderness <= kSlenderest || !ranks.is_root()) return;
  fmt::print(
      stderr,
      "skewflow: warning: the cells at an axis are {:.0f} times as long as they are wide, so flow across it will "
      "limit the time step. The five-block pipe, cases/pipe.yaml, has no such cells\n",
      slenderness);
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

// The data go beside `file`, with .h5 added to its name.
void write_grid(const std::filesystem::path& file, const Grid& grid, const Communicator& ranks) {
  const std::string data_name = file.filename().string() + ".h5";
  if (file.extension() != ".xdmf" && file.extension() != ".xmf") {
    throw InputError(file.string() + ": the name of a grid for ParaView must end in .xdmf");
  }
  if (data_name.find(':') != std::string::npos) {
    throw InputError(file.string() + ": XDMF cannot refer to a file with a colon in its name; choose another");
  }
  ranks.on_root([&] { make_folder(file.parent_path()); });

  XdmfDataset dataset{data_name, data_name, {}, std::nullopt};
  BlockFile data(file.parent_path() / data_name, "grid", grid, ranks);
  data.write_nodes();
  for (const auto& named : {std::pair{"skewness", Measure::kSkewness},
                            {"aspect_ratio", Measure::kAspectRatio},
                            {"stretching", Measure::kStretching}}) {
    data.write_cells({named.first, 1, [&](int) { return quality_field(grid, named.second); }});
    dataset.arrays.push_back({named.first, 1});
  }
  data.finish();
  ranks.on_root([&] { write_text(file, xdmf_document(xdmf_grid(grid.topology(), dataset))); });
}

// A formula throws InputError where it is not finite.
void evaluate_formulas(const Case& setup, const Grid& grid) {
  const std::vector<FieldSpec> fields = transported_fields(setup, grid.dimensions());
  for_each_boundary_face(grid, [&](int, const BoundaryFace& face, const CellGeometry& geometry) {
    const Boundary& boundary = setup.boundaries[face.boundary];
    const Vec3 centre = face_centre(geometry, face.cell, face.side);
    for (const Formula& component : boundary.velocity) component(centre);
    if (boundary.pressure) (*boundary.pressure)(centre);
    for (const FieldSpec& field : fields) {
      if (field.conditions.empty()) continue;
      const auto& [value, flux] = field.conditions[face.boundary];
      if (value) (*value)(centre);
      if (flux) (*flux)(centre);
    }
  });
  std::vector<Formula> in_cells(setup.physics.force.begin(), setup.physics.force.end());
  in_cells.push_back(setup.initial.pressure.value_or(Formula()));
  for (const FieldSpec& field : fields) {
    in_cells.insert(in_cells.end(), field.initial.begin(), field.initial.end());
    in_cells.push_back(field.source);
  }
  const auto needs_no_check = [](const Formula& f) { return !f.depends_on_space() || !f.fields().empty(); };
  in_cells.erase(std::remove_if(in_cells.begin(), in_cells.end(), needs_no_check), in_cells.end());
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()) && !in_cells.empty(); ++patch) {
    const CellGeometry geometry = grid.geometry(patch);
    for_each_index(grid.patches()[patch].cells, [&](const Index3& cell) {
      for (const Formula& formula : in_cells) formula(geometry.centre(cell));
    });
  }
}

}  // namespace

void check_command(const Case& setup, const Communicator& ranks, const std::filesystem::path& grid_output) {
  double memory = 0;
  const Grid grid(setup, ranks, UnnamedFaces::kAllow,
                  [&](const GridSize& size) { memory = require_memory_for_run(setup, size, ranks); });
  const auto print_section = [&](const std::string& title, const Words& lines) {
    if (ranks.is_root() && !lines.empty()) fmt::print("{}\n  {}\n", title, joined(lines, "\n  "));
    std::fflush(stdout);
  };
  print_section(fmt::format("Grid: {}D, {} cells", grid.dimensions(), grid.topology().cell_count()), block_lines(grid));
  print_section("Joins", join_lines(grid));
  print_section("Boundaries", boundary_lines(setup, grid, ranks));
  print_section("Collapsed sides", axis_lines(grid));
  print_section("Names in the grid file", names_in_file(grid));
  print_section("Unnamed faces", grid.unnamed_faces());
  print_section("Worst cells", quality_lines(grid, ranks));
  print_section("Memory needed", {describe_bytes(memory)});
  if (!grid_output.empty()) write_grid(grid_output, grid, ranks);

  warn_of_slivers_at_axes(grid, ranks);
  grid.refuse_unnamed_faces();
  refuse_touching_sides(setup, grid, ranks);
  check_boundary_flow(setup, grid, ranks);
  ranks.together([&] { evaluate_formulas(setup, grid); });
  const OutputPlan plan(setup, grid, ranks);
  if (ranks.is_root()) fmt::print("The case is ready to run.\n");
}

}  // namespace skewflow
