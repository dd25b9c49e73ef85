// Both sides of a join must compute the same face areas, or a uniform flow would not stay uniform.
#include <algorithm>
#include <map>
#include <memory>
#include <numeric>
#include <utility>

#include "grid/joins.hpp"

namespace skewflow {
namespace {

using NodeKey = std::pair<int, std::int64_t>;  // a block, and an offset among its nodes

struct JoinedNode {
  NodeKey key;
  Vec3 given{};
};

// position[ours] = position[theirs] + join->shift
struct Tie {
  std::size_t ours = 0;
  std::size_t theirs = 0;
  const Join* join = nullptr;
};

// Gives each node the position that follows from the first node it is tied to, directly or through others.
void spread(const std::vector<Tie>& ties, bool across_shifts, std::vector<Vec3>& positions) {
  std::vector<std::size_t> origin(positions.size());
  std::iota(origin.begin(), origin.end(), 0);
  for (bool changed = true; changed;) {
    changed = false;
    for (const Tie& tie : ties) {
      if (origin[tie.theirs] >= origin[tie.ours] || (!across_shifts && tie.join->shift != Vec3{})) continue;
      origin[tie.ours] = origin[tie.theirs];
      positions[tie.ours] = positions[tie.theirs] + tie.join->shift;
      changed = true;
    }
  }
}

std::map<NodeKey, Vec3> moved_nodes(const Shell& shell, const std::vector<Box>& node_boxes,
                                    const std::vector<Join>& joins) {
  const auto key_of = [&](int block, const Index3& node) { return NodeKey{block, node_boxes[block].offset(node)}; };
  std::vector<JoinedNode> nodes;
  for (const Join& join : joins) {
    for_each_index(side_nodes(join.cells, join.side, shell.dimensions), [&](const Index3& node) {
      nodes.push_back({key_of(join.block, node), shell.at(join.block, join.side).geometry.node(node)});
    });
  }
  std::sort(nodes.begin(), nodes.end(), [](auto& a, auto& b) { return a.key < b.key; });
  nodes.erase(std::unique(nodes.begin(), nodes.end(), [](auto& a, auto& b) { return a.key == b.key; }), nodes.end());
  const auto find = [&](const NodeKey& key) -> std::size_t {
    return std::partition_point(nodes.begin(), nodes.end(), [&](auto& node) { return node.key < key; }) - nodes.begin();
  };

  std::vector<Tie> ties;
  for (const Join& join : joins) {
    for_each_index(side_nodes(join.cells, join.side, shell.dimensions), [&](const Index3& node) {
      ties.push_back({find(key_of(join.block, node)), find(key_of(join.to_block, their_node(join, node))), &join});
    });
  }
  std::vector<Vec3> positions;
  positions.reserve(nodes.size());
  for (const JoinedNode& node : nodes) positions.push_back(node.given);
  spread(ties, true, positions);
  spread(ties, false, positions);  // Shifts added in another order round differently.

  std::map<NodeKey, Vec3> changes;
  for (std::size_t n = 0; n < nodes.size(); ++n) {
    if (positions[n] != nodes[n].given) changes.emplace_hint(changes.end(), nodes[n].key, positions[n]);
  }
  return changes;
}

}  // namespace

void snap_nodes(Blocks& blocks, const Shell& shell, const std::vector<Join>& joins) {
  std::vector<Box> node_boxes;
  node_boxes.reserve(blocks.count());
  for (int block = 0; block < blocks.count(); ++block) {
    node_boxes.push_back(blocks.cells(block).grown(0, 1, blocks.dimensions));
  }
  const auto changes = std::make_shared<const std::map<NodeKey, Vec3>>(moved_nodes(shell, node_boxes, joins));
  blocks.nodes = [given = std::move(blocks.nodes), changes, node_boxes](int block, const Box& box) {
    std::vector<Vec3> nodes = given(block, box);
    for_each_index(layer(box, {0, false}), [&](const Index3& first) {
      const std::int64_t row = node_boxes[block].offset(first);
      const NodeKey end{block, row + box.size(0)};
      for (auto change = changes->lower_bound({block, row}); change != changes->end() && change->first < end;
           ++change) {
        nodes[box.offset(first) + (change->first.second - row)] = change->second;
      }
    });
    return nodes;
  };
}

}  // namespace skewflow
