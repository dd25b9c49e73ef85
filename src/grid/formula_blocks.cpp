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
  const std::int64_t plane = std::int64_t{box.size(0)} * box.size(1);
  std::vector<Vec3> nodes(box.count());
  const auto fill = [&](const VectorFormula& position, std::int64_t first_column, std::int64_t end_column) {
    for (int k = 0; k < box.size(2); ++k) {
      for (int c = 0; c < dimensions; ++c) {
        const bool repeats = k > 0 && !position[c].depends_on(2);
        for (std::int64_t n = first_column; n < end_column; ++n) {
          nodes[k * plane + n][c] =
              repeats ? nodes[n][c] : position[c]({along[0][n % box.size(0)], along[1][n / box.size(0)], along[2][k]});
        }
      }
    }
  };
  const std::int64_t pieces = std::min(box.count() / kNodesPerPiece, std::max<std::int64_t>(plane / 1024, 2));
  if (pieces < 2) {
    fill(block.position, 0, plane);
  } else {
    in_parallel(pieces, [&](std::int64_t piece) {
      fill(VectorFormula(block.position), piece * plane / pieces, (piece + 1) * plane / pieces);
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
