#include "output/checkpoints/grid_signature.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "output/files/block_file.hpp"

namespace skewflow {
namespace {

constexpr int kWeightedSums = 4;
constexpr double kNodeTolerance = 1e-10;  // relative to the size of the coordinates

std::string position_key(std::size_t block, int axis) { return fmt::format("positions_{}_{}", block + 1, "ijk"[axis]); }

// Part of the stored format. Each scrambled word gives four weights between -1 and 1.
void add_to_fingerprint(const Vec3& node, int block, std::int64_t index, std::vector<double>& fingerprint) {
  fingerprint[0] += dot(node, node);
  for (int axis = 0; axis < 3; ++axis) {
    std::uint64_t bits = scramble(block, 3 * index + axis);
    for (int sum = 1; sum <= kWeightedSums; ++sum, bits >>= 16U) {
      fingerprint[sum] += (static_cast<double>(bits & 0xffffU) / 0x8000 - 1) * node[axis];
    }
  }
}

void widths_to_positions(std::vector<double>& layers) {
  const double length = std::accumulate(layers.begin(), layers.end(), 0.0);
  double passed = 0;
  for (double& layer : layers) {
    const double width = layer;
    layer = length > 0 ? (passed + width / 2) / length : 0.5;
    passed += width;
  }
}

}  // namespace

GridSignature GridSignature::of(const Grid& grid, const Communicator& ranks) {
  GridSignature signature{grid.dimensions(), grid.topology().blocks, std::vector<double>(1 + kWeightedSums), {}};
  for (const Index3& cells : signature.blocks) {
    auto& layers = signature.positions.emplace_back();
    for (int axis = 0; axis < 3; ++axis) layers[axis].resize(cells[axis]);
  }
  for (int n = 0; n < static_cast<int>(grid.patches().size()); ++n) {
    const Patch& patch = grid.patches()[n];
    const Index3& block_cells = signature.blocks[patch.block];
    const CellGeometry geometry = grid.geometry(n);
    const Box all_nodes = Box{{}, block_cells}.grown(0, 1, grid.dimensions());
    for_each_index(owned_part(geometry.node_box, patch.cells, block_cells), [&](const Index3& index) {
      add_to_fingerprint(geometry.node(index), patch.block, all_nodes.offset(index), signature.fingerprint);
      for (int axis = 0; axis < grid.dimensions(); ++axis) {
        if (index[axis] == block_cells[axis]) continue;
        signature.positions[patch.block][axis][index[axis]] +=
            norm(geometry.node(moved(index, axis, 1)) - geometry.node(index));
      }
    });
  }
  ranks.sum(signature.fingerprint.data(), signature.fingerprint.size());
  signature.fingerprint[0] = std::sqrt(signature.fingerprint[0]);
  std::vector<double> all;
  for (const auto& block : signature.positions) {
    for (const std::vector<double>& layers : block) all.insert(all.end(), layers.begin(), layers.end());
  }
  ranks.sum(all.data(), all.size());
  const double* next = all.data();
  for (auto& block : signature.positions) {
    for (std::vector<double>& layers : block) {
      for (double& layer : layers) layer = *next++;
      widths_to_positions(layers);
    }
  }
  return signature;
}

NamedReals GridSignature::numbers() const {
  NamedReals numbers{{"dimensions", {static_cast<double>(dimensions)}}, {"fingerprint", fingerprint}};
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    for (int axis = 0; axis < 3; ++axis) numbers[position_key(block, axis)] = positions[block][axis];
  }
  return numbers;
}

GridSignature GridSignature::from_numbers(const NamedReals& numbers) {
  GridSignature signature{static_cast<int>(numbers.at("dimensions").at(0)), {}, numbers.at("fingerprint"), {}};
  for (std::size_t block = 0; numbers.count(position_key(block, 0)) != 0; ++block) {
    auto& layers = signature.positions.emplace_back();
    Index3& cells = signature.blocks.emplace_back();
    for (int axis = 0; axis < 3; ++axis) {
      layers[axis] = numbers.at(position_key(block, axis));
      cells[axis] = static_cast<int>(layers[axis].size());
    }
  }
  return signature;
}

bool GridSignature::has_nodes_of(const GridSignature& other) const {
  for (std::size_t n = 0; n < fingerprint.size(); ++n) {
    if (std::abs(fingerprint[n] - other.fingerprint.at(n)) > kNodeTolerance * fingerprint[0]) return false;
  }
  return true;
}

std::string GridSignature::describe() const {
  constexpr std::size_t kListed = 6;
  std::string text = blocks.size() == 1 ? "" : fmt::format("{} blocks of ", blocks.size());
  for (std::size_t block = 0; block < blocks.size() && block < kListed; ++block) {
    if (block > 0) text += block + 1 == blocks.size() ? " and " : ", ";
    for (int axis = 0; axis < dimensions; ++axis) text += (axis > 0 ? " x " : "") + std::to_string(blocks[block][axis]);
  }
  return text + (blocks.size() > kListed ? "... cells" : " cells");
}

}  // namespace skewflow
