#include "grid/grid.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "grid/boundaries/owners.hpp"
#include "grid/checks/folds.hpp"
#include "grid/joins/joins.hpp"

namespace skewflow {

void Grid::split_and_check_cells(const Case& setup, const Communicator& ranks) {
  topology_.dimensions = blocks_.dimensions;
  for (const Block& block : blocks_.list) topology_.blocks.push_back(block.cells);
  topology_.patches = split_blocks(topology_.blocks, ranks.size(), place_);
  patches_ = topology_.patches_of(ranks.rank());
  std::vector<double> handedness(blocks_.count());
  ranks.together([&] {
    if (setup.grid.blocks.empty()) keep_in_memory(blocks_, patches_);
    for (const Patch& patch : patches_) {
      if (patch.cells.lo == Index3{}) handedness[patch.block] = find_handedness(blocks_, patch.block);
    }
  });
  ranks.sum(handedness.data(), handedness.size());
  for (int block = 0; block < blocks_.count(); ++block)
    blocks_.list[block].handedness = static_cast<int>(handedness[block]);
  ranks.together([&] {
    for (const Patch& patch : patches_) tiles_.push_back(check_cells(blocks_, patch.block, patch.cells));
  });
}

void Grid::join_and_name_faces(const Case& setup, const Communicator& ranks) {
  Shell shell(blocks_, patches_, ranks);
  std::vector<Claim> claims = read_claims(setup, shell);
  link_coincident_faces(shell);
  const Reservations reservations = reserve_faces(setup, claims, shell);
  link_periodic_faces(shell, reservations);
  cut_joins(setup, claims, reservations, shell);
  topology_.joins = shell.joins();
  ranks.together([&] { snap_nodes(blocks_, topology_.joins, patches_); });
  owners_ = assign_boundaries(setup, claims, shell);
  unnamed_ = list_unnamed(owners_, shell);
  for (const Claim& claim : claims) {
    for (const NamedRegion& region : claim.regions) {
      if (claim.singles_out(shell.index(region.block, region.side)))
        singled_out_.insert({region.block, side_number(region.side), claim.boundary});
    }
  }
  for (const Join& cut : shell.cuts) {
    for (const Marked& part : owners(cut.block, cut.side).rectangles()) {
      if (!overlap(part.cells, cut.cells).empty()) singled_out_.insert({cut.block, side_number(cut.side), part.mark});
    }
  }
  for (const Patch& patch : patches_) {
    std::vector<BoundaryFace>& faces = boundary_faces_.emplace_back();
    for (int number = 0; number < 2 * blocks_.dimensions; ++number) {
      const BlockSide& side = shell.at(patch.block, side_at(number));
      for_each_index(overlap(side.cells, patch.cells), [&](const Index3& cell) {
        const int owner = owners(patch.block, side.side).at(cell);
        if (owner >= 0 || owner == kAxisFace) faces.push_back({cell, side.side, owner});
      });
    }
  }
}

Grid::Grid(const Case& setup, const Communicator& ranks, UnnamedFaces unnamed, const SizeCheck& check_size)
    : place_(setup.grid.place), blocks_(open_blocks(setup, ranks)) {
  GridSize size{blocks_.dimensions, 0};
  for (const Block& block : blocks_.list)
    size.cells += static_cast<double>(block.cells[0]) * block.cells[1] * block.cells[2];
  if (check_size) check_size(size);
  split_and_check_cells(setup, ranks);
  join_and_name_faces(setup, ranks);
  if (unnamed == UnnamedFaces::kRefuse) refuse_unnamed_faces();
}

const SideMap& Grid::owners(int block, Side side) const {
  return owners_[2 * dimensions() * block + side_number(side)];
}

int Grid::boundary_at(int block, const Index3& cell, Side side) const {
  return layer(blocks().cells(block), side).contains(cell) ? owners(block, side).at(cell) : kJoinedFace;
}

void Grid::refuse_unnamed_faces() const {
  constexpr std::size_t kMostListed = 12;
  const std::vector<std::string>& lines = unnamed_faces();
  if (lines.empty()) return;
  std::string message = place_ + ": these faces are neither joined nor named:\n";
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
      if (face.boundary == kAxisFace) continue;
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
