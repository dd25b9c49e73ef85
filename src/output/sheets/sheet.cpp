#include "output/sheets/sheet.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/errors.hpp"

namespace skewflow {
namespace {

std::array<int, 2> directions_along(const Sheet::Piece& piece) {
  return {piece.axis == 0 ? 1 : 0, piece.axis == 2 ? 1 : 2};
}

// On the boundary, or half way through the layer. A 2D grid has unit depth, from z = -1/2 to 1/2.
Vec3 node_of(const Sheet::Piece& piece, const CellGeometry& geometry, const Index3& index) {
  const auto node = [&](const Index3& at) {
    return geometry.dimensions == 3 ? geometry.node(at) : geometry.node({at[0], at[1], 0}) + Vec3{0, 0, at[2] - 0.5};
  };
  const Index3 above = moved(index, piece.axis, 1);
  return piece.high ? node(*piece.high ? above : index) : 0.5 * (node(index) + node(above));
}

std::string across(const Sheet::Piece& piece) {
  return std::string(1, "ijk"[piece.axis]) + (!piece.high ? "" : *piece.high ? "max" : "min");
}

std::array<std::pair<const char*, int>, 4> origin_of(const Sheet::Piece& piece) {
  const Index3& first = piece.cells.lo;
  return {{{"block", piece.block + 1}, {"i", first[0] + 1}, {"j", first[1] + 1}, {"k", first[2] + 1}}};
}

}  // namespace

std::vector<int> chosen_blocks(const std::vector<int>& listed, const Topology& topology, const std::string& place) {
  std::vector<int> all(topology.blocks.size());
  std::iota(all.begin(), all.end(), 0);
  if (listed.empty()) return all;
  if (listed.back() > all.back())
    throw InputError(fmt::format("{}: there is no block {}; the grid has {}", place, listed.back() + 1, all.size()));
  return listed;
}

Sheet::Sheet(const Grid& grid, const Plane& plane) : grid_(grid) {
  plane.boundary ? add_boundary(*plane.boundary) : add_layers(plane);
  if (pieces_.empty()) throw InputError(plane.place + ": the boundary has no faces");
}

Sheet::Sheet(const Grid& grid, int boundary) : grid_(grid) { add_boundary(boundary); }

void Sheet::add(Piece piece) {
  piece.first = pieces_.empty() ? 0 : pieces_.back().first + pieces_.back().cells.count();
  const auto [a, b] = directions_along(piece);
  const Index3 sizes{piece.cells.size(a), piece.cells.size(b), 1};
  topology_.patches.push_back({static_cast<int>(pieces_.size()), {{}, sizes}, 0});
  topology_.blocks.push_back(sizes);
  pieces_.push_back(piece);
}

void Sheet::add_boundary(int boundary) {
  for (int block = 0; block < grid_.blocks().count(); ++block) {
    for (int number = 0; number < 2 * grid_.dimensions(); ++number) {
      const Side side = side_at(number);
      for (const auto& [cells, owner] : grid_.owners(block, side).rectangles()) {
        if (owner == boundary) add({block, cells, side.axis, side.high});
      }
    }
  }
}

void Sheet::add_layers(const Plane& plane) {
  const auto refuse = [&](const std::string& which, int layers) {
    throw InputError(fmt::format("{}: {} is {}, but {} only {} cell{} along it. Cells count from 1", plane.place,
                                 "ijk"[plane.axis], plane.layer + 1, which, layers, layers == 1 ? "" : "s"));
  };
  int most = 0;
  for (const int block : chosen_blocks(plane.blocks, grid_.topology(), plane.place)) {
    Box cells = grid_.blocks().cells(block);
    const int layers = cells.size(plane.axis);
    most = std::max(most, layers);
    if (plane.layer >= layers && !plane.blocks.empty()) refuse(fmt::format("block {} has", block + 1), layers);
    cells.lo[plane.axis] = plane.layer;
    cells.hi[plane.axis] = plane.layer + 1;
    if (plane.layer < layers) add({block, cells, plane.axis, {}});
  }
  if (pieces_.empty()) refuse("the grid has", most);
}

template <class Visit>
void Sheet::for_each_own_part(const Visit& visit) const {
  const std::vector<Patch>& patches = grid_.patches();
  for (const Piece& piece : pieces_) {
    for (int patch = 0; patch < static_cast<int>(patches.size()); ++patch) {
      const Box shared = overlap(piece.cells, patches[patch].cells);
      if (patches[patch].block == piece.block && !shared.empty()) visit(piece, patch, shared);
    }
  }
}

std::vector<PatchCell> Sheet::own_cells() const {
  std::vector<PatchCell> own;
  for_each_own_part([&](const Piece& /*piece*/, int patch, const Box& cells) {
    for_each_index(cells, [&](const Index3& cell) { own.push_back({patch, cell}); });
  });
  return own;
}

Regrouping Sheet::gathering(const Communicator& ranks) const {
  std::vector<std::int64_t> places;
  for_each_own_part([&](const Piece& piece, int /*patch*/, const Box& cells) {
    for_each_index(cells, [&](const Index3& cell) { places.push_back(piece.first + piece.cells.offset(cell)); });
  });
  return {std::move(places), count(), ranks};
}

Regrouping Sheet::gathering(const std::vector<SurfaceFace>& faces, const Communicator& ranks) const {
  std::vector<std::int64_t> places;
  auto piece = pieces_.begin();
  for (const SurfaceFace& face : faces) {
    const auto holds_face = [&](const Piece& other) {
      return other.block == grid_.patches()[face.inside.patch].block && other.axis == face.side.axis &&
             other.high == face.side.high && other.cells.contains(face.inside.cell);
    };
    if (!holds_face(*piece)) piece = std::find_if(pieces_.begin(), pieces_.end(), holds_face);
    places.push_back(piece->first + piece->cells.offset(face.inside.cell));
  }
  return {std::move(places), count(), ranks};
}

std::vector<std::vector<Vec3>> Sheet::gather_nodes(const Communicator& ranks) const {
  struct Node {
    std::int64_t piece, place;
    Vec3 position;
  };
  const auto nodes_of = [](const Piece& piece, Box cells) {
    for (const int axis : directions_along(piece)) ++cells.hi[axis];
    return cells;
  };
  std::vector<std::vector<Node>> outgoing(ranks.size());
  ranks.together([&] {
    for_each_own_part([&](const Piece& piece, int /*patch*/, const Box& cells) {
      const CellGeometry geometry = grid_.geometry(piece.block, cells);
      const Box all = nodes_of(piece, piece.cells);
      for_each_index(nodes_of(piece, cells), [&](const Index3& index) {
        outgoing[0].push_back({&piece - pieces_.data(), all.offset(index), node_of(piece, geometry, index)});
      });
    });
  });
  std::vector<std::vector<Vec3>> nodes;
  for (const Piece& piece : pieces_) nodes.emplace_back(ranks.is_root() ? nodes_of(piece, piece.cells).count() : 0);
  for (const Node& node : exchange_values(std::move(outgoing), ranks)) nodes[node.piece][node.place] = node.position;
  return nodes;
}

void Sheet::write_nodes(BlockFile& file, const std::vector<std::vector<Vec3>>& nodes) const {
  file.write_nodes(nodes);
  for (int n = 0; n < static_cast<int>(pieces_.size()); ++n) {
    file.annotate([&](Hdf5File& layout) {
      for (const auto& [name, number] : origin_of(pieces_[n])) layout.set_integer(block_group(n), name, number);
      layout.set_text(block_group(n), "across", across(pieces_[n]));
    });
  }
}

bool Sheet::is_in(const Hdf5File& file) const {
  if (file.integer("/", "blocks") != static_cast<std::int64_t>(pieces_.size())) return false;
  for (int n = 0; n < static_cast<int>(pieces_.size()); ++n) {
    for (const auto& [name, number] : origin_of(pieces_[n])) {
      if (file.integer(block_group(n), name) != number) return false;
    }
    if (file.text(block_group(n), "across") != across(pieces_[n]) ||
        file.shape(block_group(n) + "/nodes", 2).sizes != topology_.patches[n].cells.grown(0, 1, 2).sizes())
      return false;
  }
  return true;
}

void Sheet::write(BlockFile& file, const SheetArray& array, bool is_single) const {
  const auto by_piece = [&](int component) {
    HostField field;
    for (const Patch& patch : topology_.patches) {
      const auto first = array.components[component].begin() + pieces_[patch.block].first;
      field.push_back({patch.cells, {first, first + patch.cells.count()}});
    }
    return field;
  };
  file.write_cells({array.name, static_cast<int>(array.components.size()), by_piece, {}, is_single});
}

}  // namespace skewflow
