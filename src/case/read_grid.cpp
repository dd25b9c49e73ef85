#include <fmt/format.h>

#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

Vec3 read_stretch(const Entry& entry, int dimensions) {
  entry.or_default_list(Words(dimensions, "0"));
  if (!entry.is_list()) {
    const double alpha = entry.non_negative();
    return {alpha, alpha, dimensions == 3 ? alpha : 0};
  }
  const std::vector<Entry> entries = components(entry, dimensions);
  Vec3 stretch{};
  for (std::size_t axis = 0; axis < entries.size(); ++axis) stretch[axis] = entries[axis].non_negative();
  if (dimensions == 2 && stretch[2] != 0) entries[2].fail("a 2D grid has no direction k. Give two entries");
  return stretch;
}

// The span of an extruded grid is periodic without being told.
std::array<bool, 3> read_periodic(const Entry& entry) {
  std::array<bool, 3> periodic = read_directions(entry, entry.context().dimensions);
  if (entry.context().extruded) periodic[2] = false;
  return periodic;
}

FormulaBlock read_block(const Entry& entry) {
  Context& context = entry.context();
  FormulaBlock block;
  block.place = entry.place();
  const Entry list = entry["cells"].required("the cells per direction, as in [64, 64] or [64, 64, 64]");
  const int dimensions = list.is_list() ? static_cast<int>(list.node().children.size()) : 0;
  const std::vector<Entry> cells = components(list, dimensions == 3 ? 3 : 0);
  if (context.extruded && dimensions == 3) list.fail("grid.extrude needs a 2D grid. Give two entries, or remove it");
  if (context.dimensions == 0) context.dimensions = dimensions;
  if (!context.extruded && dimensions != context.dimensions) {
    list.fail(fmt::format("the first block is {0}D. Give every block {0} entries", context.dimensions));
  }
  const Words coordinates{"x", "y", "z"};
  const Words defaults{"xi", "eta", "zeta"};
  for (int axis = 0; axis < dimensions; ++axis) {
    block.cells[axis] = cells[axis].count(limits::kCellsAlong);
    block.position[axis] = entry[coordinates[axis]].or_default(defaults[axis]).formula(Formula::Variables::kGrid);
  }
  if (dimensions == 2) entry["z"].refuse_if_given("a 2D grid has no z. Remove it, or give three entries in cells");
  block.stretch = read_stretch(entry["stretch"], dimensions);
  block.periodic = read_periodic(entry["periodic"]);
  return block;
}

void read_blocks(const Entry& grid, GridSpec& spec) {
  const std::array<bool, 3> shared = read_periodic(grid["periodic"]);
  for (const Entry& item : grid["blocks"].items()) {
    FormulaBlock& block = spec.blocks.emplace_back(read_block(item.section()));
    for (int axis = 0; axis < 3; ++axis) block.periodic[axis] = block.periodic[axis] || shared[axis];
  }
  if (spec.blocks.empty()) grid["blocks"].fail("the list is empty. Give a block, as in [{cells: [32, 32]}]");
}

void check_size(const Entry& grid, const GridSpec& spec) {
  double cells = 0;
  for (const FormulaBlock& block : spec.blocks) cells += 1.0 * block.cells[0] * block.cells[1] * block.cells[2];
  if (spec.extrude) cells *= spec.extrude->cells;
  if (cells > limits::kCells) {
    grid.fail(fmt::format("{:g} cells are beyond any memory, and the limit of {:g}. Use fewer", cells, limits::kCells));
  }
}

}  // namespace

void read_grid(const Entry& entry, Case& setup) {
  const Entry grid = entry.section();
  GridSpec& spec = setup.grid;
  spec.place = grid.place();
  grid["file"].exclude(grid["blocks"], "A grid comes from a file or from formulas: keep one");
  for (const char* key : {"cells", "stretch", "x", "y", "z"}) {
    grid["file"].exclude(grid[key], "A grid comes from a file or from formulas: keep one");
    // One key cannot stand in for a whole list of blocks, not even as a setting.
    if (grid["blocks"].given() && !grid["blocks"].node().from_setting) {
      grid[key].refuse_if_given(fmt::format("with grid.blocks, each block has its own: grid.blocks.1.{}", key));
    }
    grid["blocks"].exclude(grid[key], "Give it in each block");
  }
  if (grid["extrude"].given()) {
    const Entry extrude = grid["extrude"].section();
    spec.extrude = Extrusion{extrude["cells"].required("the number of cells along z").count(limits::kCellsAlong),
                             extrude["span"].or_default("1").positive()};
    grid.context().extruded = true;
    grid.context().dimensions = 3;
  }
  if (grid["file"].given()) {
    spec.file = grid["file"].path();
    spec.periodic = read_directions(grid["periodic"], 0);  // a 2D grid may lie along the file's j and k
  } else if (grid["blocks"].given()) {
    read_blocks(grid, spec);
  } else {
    spec.blocks.push_back(read_block(grid));
  }
  check_size(grid, spec);
}

}  // namespace skewflow
