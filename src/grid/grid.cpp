#include "grid/grid.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "grid/blocks.hpp"
#include "grid/boundaries.hpp"
#include "grid/folds.hpp"
#include "grid/joins.hpp"
#include "grid/split.hpp"

namespace skewflow {

struct Grid::Data {
  std::string place;
  Blocks blocks;
  Topology topology;
  std::vector<Patch> patches;
  std::vector<std::vector<Tile>> tiles;                   // per patch
  std::vector<std::vector<BoundaryFace>> boundary_faces;  // per patch
  std::vector<std::vector<int>> owners;                   // per side of each block, over its cells
  std::vector<std::string> unnamed;

  void split_and_check_cells(const Case& setup, const Communicator& ranks);
  void join_and_name_faces(const Case& setup);
};

void Grid::Data::split_and_check_cells(const Case& setup, const Communicator& ranks) {
  place = setup.grid.place;
  blocks = open_blocks(setup);
  topology.dimensions = blocks.dimensions;
  for (const Block& block : blocks.list) topology.blocks.push_back(block.cells);
  topology.patches = split_blocks(topology.blocks, ranks.size(), place);
  patches = topology.patches_of(ranks.rank());
  if (setup.grid.blocks.empty()) keep_in_memory(blocks, patches);
  for (int block = 0; block < blocks.count(); ++block) blocks.list[block].handedness = find_handedness(blocks, block);
  for (const Patch& patch : patches) tiles.push_back(check_cells(blocks, patch.block, patch.cells));
}

void Grid::Data::join_and_name_faces(const Case& setup) {
  Shell shell(blocks);
  const std::vector<Claim> claims = read_claims(setup, blocks, shell);
  topology.joins = find_joins(blocks, reserved_sides(claims, blocks, shell), shell);
  snap_nodes(blocks, shell, topology.joins);
  owners = assign_boundaries(setup, claims, blocks, shell);
  unnamed = list_unnamed(owners, blocks, shell);
  for (const Patch& patch : patches) {
    std::vector<BoundaryFace>& faces = boundary_faces.emplace_back();
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const BlockSide& side = shell.at(patch.block, side_at(number));
      for_each_index(overlap(side.cells, patch.cells), [&](const Index3& cell) {
        const int owner = owners[shell.index(patch.block, side.side)][side.cells.offset(cell)];
        if (owner >= 0) faces.push_back({cell, side.side, owner});
      });
    }
  }
}

GridSize grid_size(const Case& setup) {
  const Blocks blocks = open_blocks(setup);
  GridSize size{blocks.dimensions, 0};
  for (const Block& block : blocks.list)
    size.cells += static_cast<double>(block.cells[0]) * block.cells[1] * block.cells[2];
  return size;
}

Grid::Grid(const Case& setup, const Communicator& ranks, UnnamedFaces unnamed) : data_(std::make_unique<Data>()) {
  ranks.together([&] { data_->split_and_check_cells(setup, ranks); });
  ranks.together([&] { data_->join_and_name_faces(setup); });
  if (unnamed == UnnamedFaces::kRefuse) refuse_unnamed_faces();
}

Grid::Grid(Grid&&) noexcept = default;
Grid::~Grid() = default;

const Topology& Grid::topology() const { return data_->topology; }
const std::vector<Patch>& Grid::patches() const { return data_->patches; }
const std::vector<BoundaryFace>& Grid::boundary_faces(int patch) const { return data_->boundary_faces[patch]; }
const std::vector<Tile>& Grid::tiles(int patch) const { return data_->tiles[patch]; }
const Blocks& Grid::blocks() const { return data_->blocks; }
const std::vector<std::string>& Grid::unnamed_faces() const { return data_->unnamed; }

CellGeometry Grid::geometry(int patch) const { return geometry(patches()[patch].block, patches()[patch].cells); }
CellGeometry Grid::geometry(int block, const Box& cells) const { return blocks().geometry(block, cells); }

std::string Grid::describe(int block, const Index3& cell) const { return blocks().cell_name(block, cell); }

int Grid::boundary_at(int block, const Index3& cell, Side side) const {
  const Box cells = layer(blocks().cells(block), side);
  if (!cells.contains(cell)) return kJoinedFace;
  return data_->owners[2 * dimensions() * block + side_number(side)][cells.offset(cell)];
}

void Grid::refuse_unnamed_faces() const {
  constexpr std::size_t kMostListed = 12;
  const std::vector<std::string>& lines = unnamed_faces();
  if (lines.empty()) return;
  std::string message = data_->place + ": these faces are neither joined nor named:\n";
  for (std::size_t n = 0; n < std::min(lines.size(), kMostListed); ++n) message += "  " + lines[n] + "\n";
  if (lines.size() > kMostListed) {
    message += fmt::format("  and {} more, which `skewflow check` lists\n", lines.size() - kMostListed);
  }
  throw InputError(message +
                   "Name them under `boundaries`, make them `periodic`, or make the nodes of blocks coincide.");
}

void for_each_boundary_face(const Grid& grid, const FaceVisitor& visit) {
  for (int index = 0; index < static_cast<int>(grid.patches().size()); ++index) {
    const Patch& patch = grid.patches()[index];
    std::array<CellGeometry, 6> sides;
    for (const BoundaryFace& face : grid.boundary_faces(index)) {
      CellGeometry& geometry = sides[side_number(face.side)];
      if (geometry.nodes.empty()) {
        const Box side = layer(grid.blocks().cells(patch.block), face.side);
        geometry = grid.geometry(patch.block, overlap(side, patch.cells.grown(1, 1, grid.dimensions())));
      }
      visit(patch.block, face, geometry);
    }
  }
}

}  // namespace skewflow
