#include "grid/checks/folds.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "grid/faces.hpp"
#include "grid/in_parallel.hpp"

namespace skewflow {
namespace {

constexpr int kTileSize = 16;

// A cell is made of one pyramid per face, with its tip at the centre. None may be inside out, but one may be flat, as
// at the axis of a polar grid.
bool is_sound(const CellGeometry& geometry, const Index3& cell) {
  const Vec3 centre = geometry.centre(cell);
  const Vec3* first = &geometry.node(cell);
  double sum = 0;
  double least = 0;
  double areas = 0;
  for (int number = 0; number < 2 * geometry.dimensions; ++number) {
    const Side side = side_at(number);
    const Vec3* face = first + (side.high ? geometry.stride(side.axis) : 0);
    const Vec3 area = geometry.area_from(side.axis, face);
    const double pyramid = side.outward() * dot(area, geometry.centre_from(side.axis, face) - centre);
    sum += pyramid;
    least = std::min(least, pyramid);
    areas += largest_component(area);
  }
  const double round_off = 1e-15 * areas * largest_component(centre);
  return sum > round_off && least >= -1e-6 * sum && std::isfinite(sum);
}

Tile check_tile(const Blocks& blocks, int block, const CellGeometry& geometry, const Box& cells) {
  for_each_index(cells, [&](const Index3& cell) {
    if (is_sound(geometry, cell)) return;
    throw InputError(fmt::format(
        "{}: {}, at {}, is folded or has no volume. Grid lines must not cross or coincide: reduce the warp or the "
        "stretching, or repair the grid there.",
        blocks.list[block].place, blocks.cell_name(block, cell), point_text(geometry.centre(cell), blocks.dimensions)));
  });
  return Tile::of(geometry, cells);
}

}  // namespace

Tile Tile::of(const CellGeometry& geometry, const Box& cells) {
  Tile tile{cells, geometry.node(cells.lo), geometry.node(cells.lo)};
  for_each_index(cells.grown(0, 1, geometry.dimensions), [&](const Index3& node) {
    for (int c = 0; c < 3; ++c) {
      tile.lowest[c] = std::min(tile.lowest[c], geometry.node(node)[c]);
      tile.highest[c] = std::max(tile.highest[c], geometry.node(node)[c]);
    }
  });
  return tile;
}

int find_handedness(const Blocks& blocks, int block) {
  const Index3& cells = blocks.list[block].cells;
  const Index3 samples{std::min(cells[0], 3), std::min(cells[1], 3), std::min(cells[2], 3)};
  int votes = 0;
  for_each_index({{}, samples}, [&](const Index3& sample) {
    Index3 cell{};
    for (int axis = 0; axis < 3; ++axis)
      cell[axis] = static_cast<int>((sample[axis] + 0.5) * cells[axis] / samples[axis]);
    const CellGeometry geometry = blocks.geometry(block, box_of(cell));
    votes += geometry.handedness * geometry.volume(cell) < 0 ? -1 : 1;
  });
  return votes < 0 ? -1 : 1;
}

std::vector<Tile> check_cells(const Blocks& blocks, int block, const Box& cells) {
  const auto tiles_along = [&](int axis) { return (cells.size(axis) + kTileSize - 1) / kTileSize; };
  const Box places{{}, {tiles_along(0), tiles_along(1), 1}};
  std::vector<Tile> tiles;
  for (int k = cells.lo[2]; k < cells.hi[2]; k += kTileSize) {
    const Box slab = overlap(cells, {{cells.lo[0], cells.lo[1], k}, {cells.hi[0], cells.hi[1], k + kTileSize}});
    const CellGeometry geometry = blocks.geometry(block, slab);
    const std::size_t first = tiles.size();
    tiles.resize(first + places.count());
    in_parallel(places.count(), [&](std::int64_t n) {
      const Index3 place = index_at(places, n);
      const Index3 corner{slab.lo[0] + kTileSize * place[0], slab.lo[1] + kTileSize * place[1], k};
      tiles[first + n] = check_tile(blocks, block, geometry, overlap(slab, Box{corner, corner}.grown(0, kTileSize, 3)));
    });
  }
  return tiles;
}

}  // namespace skewflow
