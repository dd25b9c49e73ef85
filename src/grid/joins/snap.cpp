// Both sides of a join must compute the same face areas, or a uniform flow would not stay uniform.
#include <map>
#include <memory>
#include <utility>

#include "grid/joins/joins.hpp"

namespace skewflow {
namespace {

using NodeKey = std::pair<int, std::int64_t>;  // a block, and an offset among its nodes

struct JoinedNode {
  Vec3 given{};
  Vec3 position{};
  NodeKey origin;  // the first node that it is known to be tied to
};

// ours->position = theirs->position + join->shift
struct Tie {
  JoinedNode* ours = nullptr;
  const JoinedNode* theirs = nullptr;
  const Join* join = nullptr;
};

// Each node gets the position that follows from the first node it is tied to, directly or through others.
std::map<NodeKey, Vec3> moved_nodes(const Shell& shell, const std::vector<Box>& node_boxes,
                                    const std::vector<Join>& joins) {
  std::map<NodeKey, JoinedNode> nodes;
  const auto at = [&](int block, const Index3& node) { return &nodes[{block, node_boxes[block].offset(node)}]; };
  std::vector<Tie> ties;
  for (const Join& join : joins) {
    for_each_index(side_nodes(join.cells, join.side, shell.dimensions), [&](const Index3& node) {
      JoinedNode* ours = at(join.block, node);
      ours->position = ours->given = shell.at(join.block, join.side).geometry.node(node);
      ties.push_back({ours, at(join.to_block, their_node(join, node)), &join});
    });
  }
  // Shifts added in another order round differently, so a second pass follows the joins without one.
  for (const bool across_shifts : {true, false}) {
    for (auto& [key, node] : nodes) node.origin = key;
    for (bool changed = true; changed;) {
      changed = false;
      for (const auto& [ours, theirs, join] : ties) {
        if (theirs->origin >= ours->origin || (!across_shifts && join->shift != Vec3{})) continue;
        ours->origin = theirs->origin;
        ours->position = theirs->position + join->shift;
        changed = true;
      }
    }
  }
  std::map<NodeKey, Vec3> changes;
  for (const auto& [key, node] : nodes) {
    if (node.position != node.given) changes.emplace_hint(changes.end(), key, node.position);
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
