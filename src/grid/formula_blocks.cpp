// Blocks whose nodes are formulas of xi, eta, zeta.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "grid/blocks.hpp"
#include "grid/faces.hpp"
#include "grid/in_parallel.hpp"

namespace skewflow {
namespace {

// Enough to outweigh the copy of the formulas that each piece needs.
constexpr std::int64_t kNodesPerPiece = 32768;

// s = 1/2 + tanh(alpha (2 xi - 1)) / (2 tanh alpha)
double stretched(int node, int cells, double alpha) {
  if (std::abs(alpha) < 1e-8) return static_cast<double>(node) / cells;
  return 0.5 + std::tanh(alpha * ((2.0 * node - cells) / cells)) / (2 * std::tanh(alpha));
}

std::vector<Vec3> evaluate(const FormulaBlock& block, int dimensions, const Box& box) {
  std::array<std::vector<double>, 3> along;
  for (int axis = 0; axis < 3; ++axis) {
    for (int node = box.lo[axis]; node < box.hi[axis]; ++node) {
      along[axis].push_back(stretched(node, block.cells[axis], block.stretch[axis]));
    }
  }
  const Box local{{}, box.sizes()};
  std::vector<Vec3> nodes(box.count());
  const auto fill = [&](const VectorFormula& position, std::int64_t begin, std::int64_t end) {
    for (std::int64_t n = begin; n < end; ++n) {
      const Index3 index = index_at(local, n);
      const Vec3 xi{along[0][index[0]], along[1][index[1]], along[2][index[2]]};
      for (int c = 0; c < dimensions; ++c) nodes[n][c] = position[c](xi);
    }
  };
  const std::int64_t pieces = box.count() / kNodesPerPiece;
  if (pieces < 2) {
    fill(block.position, 0, box.count());
  } else {
    in_parallel(pieces, [&](std::int64_t piece) {
      const std::int64_t end = piece + 1 == pieces ? box.count() : (piece + 1) * kNodesPerPiece;
      fill(VectorFormula(block.position), piece * kNodesPerPiece, end);
    });
  }
  return nodes;
}

}  // namespace

Blocks formula_blocks(const GridSpec& spec, int dimensions) {
  Blocks blocks;
  blocks.dimensions = dimensions;
  for (const FormulaBlock& given : spec.blocks)
    blocks.list.push_back({given.cells, {0, 1, 2}, given.periodic, 1, given.place});
  blocks.nodes = [formulas = spec.blocks, dimensions](int block, const Box& box) {
    return evaluate(formulas[block], dimensions, box);
  };
  return blocks;
}

}  // namespace skewflow
