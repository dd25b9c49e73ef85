#include "layout/lattices.hpp"

#include <utility>

namespace skewflow {
namespace {

// Lattice number n holds the cells whose index along d has parity bit d of n.
int parity(int lattice, int axis) { return (lattice >> axis) & 1; }

Box lattice_box(const Box& box, int lattice, int dimensions) {
  Box result = box;
  for (int d = 0; d < dimensions; ++d) {
    result.lo[d] = (box.lo[d] - parity(lattice, d) + 1) / 2;
    result.hi[d] = (box.hi[d] - parity(lattice, d) + 1) / 2;
  }
  return result;
}

// The grid's joins, then a mirror for each whole side, which counts wherever no join does.
std::vector<Join> joins_and_mirrors(const Topology& grid) {
  std::vector<Join> joins = grid.joins;
  for (int block = 0; block < static_cast<int>(grid.blocks.size()); ++block) {
    for (int n = 0; n < 2 * grid.dimensions; ++n) {
      Join mirror;
      mirror.block = mirror.to_block = block;
      mirror.side = side_at(n);
      mirror.cells = layer({{}, grid.blocks[block]}, mirror.side);
      mirror.sign[n / 2] = -1;
      mirror.offset[n / 2] = mirror.side.high ? 2 * grid.blocks[block][n / 2] - 1 : -1;
      joins.push_back(mirror);
    }
  }
  return joins;
}

Topology lattice_topology(const Topology& grid) {
  const int dimensions = grid.dimensions;
  const int count = 1 << dimensions;
  Topology result;
  result.dimensions = dimensions;
  for (const Index3& cells : grid.blocks) {
    for (int n = 0; n < count; ++n) result.blocks.push_back(lattice_box({{}, cells}, n, dimensions).hi);
  }
  for (const Patch& patch : grid.patches) {
    for (int n = 0; n < count; ++n) {
      result.patches.push_back({patch.block * count + n, lattice_box(patch.cells, n, dimensions), patch.rank});
    }
  }
  for (const Join& join : joins_and_mirrors(grid)) {
    Box through_block = join.cells;
    through_block.lo[join.side.axis] = 0;
    through_block.hi[join.side.axis] = grid.blocks[join.block][join.side.axis];
    for (int n = 0; n < count; ++n) {
      Join part = join;
      part.block = join.block * count + n;
      part.cells = layer(lattice_box(through_block, n, dimensions), join.side);
      part.to_block = join.to_block * count;
      for (int d = 0; d < dimensions; ++d) {
        const int image_of_first = join.sign[d] * parity(n, d) + join.offset[d];
        const int their_parity = image_of_first & 1;
        part.to_block += their_parity << join.axis[d];
        part.offset[d] = (image_of_first - their_parity) / 2;
      }
      if (!part.cells.empty()) result.joins.push_back(part);
    }
  }
  return result;
}

}  // namespace

std::optional<Lattices> split_into_lattices(const Layout& grid, const double* weight,
                                            const std::vector<double>& dirichlet) {
  const int dimensions = grid.dimensions();
  for (const Patch& patch : grid.topology.patches) {
    for (int d = 0; d < dimensions; ++d) {
      if (patch.cells.size(d) < 2) return std::nullopt;
    }
  }

  Layout layout(lattice_topology(grid.topology), grid.ranks, 1);
  const std::size_t size = layout.at(0, dimensions);
  Conductances conductances{std::vector<double>(size), std::vector<double>(dirichlet.empty() ? 0 : size)};
  std::vector<int> slot_of(grid.slots);
  grid.for_each_cell([&](int p, Index3 cell, int slot) {
    int patch = p << dimensions;
    for (int d = 0; d < dimensions; ++d) {
      patch += (cell[d] & 1) << d;
      cell[d] /= 2;
    }
    const int own = slot_of[slot] = layout.slot(patch, cell);
    for (int m = 0; m < dimensions; ++m) {
      const int stride = grid.cells[p].stride[m];
      conductances.face[layout.at(own, m)] = 0.25 * weight[grid.at(slot - stride, m)];
      conductances.face[layout.at(own + layout.cells[patch].stride[m], m)] = 0.25 * weight[grid.at(slot + stride, m)];
      if (!dirichlet.empty()) conductances.dirichlet[layout.at(own, m)] = 0.5 * dirichlet[grid.at(slot, m)];
    }
  });
  return Lattices{std::move(layout), std::move(conductances), std::move(slot_of)};
}

}  // namespace skewflow
