// Both sides of a join must compute the same face areas, or a uniform flow would not stay uniform. So each node on a
// join takes its position from the first node that it is tied to, directly or through others.
#include <algorithm>
#include <map>
#include <memory>
#include <tuple>
#include <utility>

#include "grid/joins/joins.hpp"

namespace skewflow {
namespace {

// A node, and the motion that takes it to where a search began.
struct Tied {
  int block = 0;
  Index3 node{};
  Motion motion{};

  auto order() const { return std::tuple(block, node[2], node[1], node[0]); }
  bool operator<(const Tied& other) const { return order() < other.order(); }
};

using Changes = std::vector<std::pair<std::int64_t, Vec3>>;  // by offset in a box of nodes, ascending

class Snapper {
 public:
  Snapper(const Blocks& blocks, const std::vector<Join>& joins)
      : given_(blocks.nodes), joins_of_(blocks.count()), known_(blocks.count()) {
    for (int block = 0; block < blocks.count(); ++block) last_nodes_.push_back(blocks.list[block].cells);
    for (const Join& join : joins)
      joins_of_[join.block].emplace_back(join, side_nodes(join.cells, join.side, blocks.dimensions));
  }

  void remember(int block, const Box& box) { known_[block].emplace_back(box, changes_in(block, box)); }

  std::vector<Vec3> nodes(int block, const Box& box) const {
    std::vector<Vec3> nodes = given_(block, box);
    for (const auto& [around, changes] : known_[block]) {
      if (!holds(around, box)) continue;
      apply(changes, around, box, nodes);
      return nodes;
    }
    apply(changes_in(block, box), box, box, nodes);
    return nodes;
  }

 private:
  static void apply(const Changes& changes, const Box& around, const Box& box, std::vector<Vec3>& nodes) {
    for_each_index(layer(box, {0, false}), [&](const Index3& first) {
      const std::int64_t row = around.offset(first);
      auto change = std::lower_bound(changes.begin(), changes.end(), row,
                                     [](const auto& entry, std::int64_t bound) { return entry.first < bound; });
      for (; change != changes.end() && change->first < row + box.size(0); ++change)
        nodes[box.offset(first) + (change->first - row)] = change->second;
    });
  }

  Tied first_tied_to(const Tied& start, bool across_periods, std::vector<Tied>& found) const {
    found.assign(1, {start.block, start.node});
    for (std::size_t n = 0; n < found.size(); ++n) {
      for (const auto& [join, nodes] : joins_of_[found[n].block]) {
        if (!nodes.contains(found[n].node) || (!across_periods && join.motion.moves())) continue;
        const Tied next{join.to_block, their_node(join, found[n].node),
                        join.motion.moves() ? found[n].motion.after(join.motion) : found[n].motion};
        const auto is_next = [&](const Tied& other) { return other.order() == next.order(); };
        if (std::none_of(found.begin(), found.end(), is_next)) found.push_back(next);
      }
    }
    return *std::min_element(found.begin(), found.end());
  }

  // A bit for each side of its block that a node lies on.
  unsigned sides_of(const Tied& tied) const {
    unsigned sides = 0;
    for (int axis = 0; axis < 3; ++axis) {
      if (tied.node[axis] == 0) sides |= 1U << (2 * axis);
      if (tied.node[axis] == last_nodes_[tied.block][axis]) sides |= 2U << (2 * axis);
    }
    return sides;
  }

  Changes changes_in(int block, const Box& box) const {
    Changes changes;
    std::vector<Tied> work;
    for (const auto& entry : joins_of_[block]) {
      // The origins on one side or edge of a block lie close together, and are read as one box.
      std::map<std::pair<int, unsigned>, std::vector<std::pair<Index3, Tied>>> groups;
      for_each_index(overlap(entry.second, box), [&](const Index3& node) {
        // Shifts added in another order round differently, so all nodes in one place search from the same one.
        const Tied origin = first_tied_to(first_tied_to({block, node}, false, work), true, work);
        if (origin.block != block || origin.node != node)
          groups[{origin.block, sides_of(origin)}].emplace_back(node, origin);
      });
      for (const auto& [key, group] : groups) {
        Box bounds = box_of(group[0].second.node);
        for (const auto& member : group) bounds = including(bounds, member.second.node);
        const std::vector<Vec3> origins = given_(key.first, bounds);
        for (const auto& [node, origin] : group)
          changes.emplace_back(box.offset(node), origin.motion(origins[bounds.offset(origin.node)]));
      }
    }
    std::sort(changes.begin(), changes.end());
    return changes;
  }

  NodeReader given_;
  std::vector<Index3> last_nodes_;
  std::vector<std::vector<std::pair<Join, Box>>> joins_of_;  // for each block, with their nodes
  std::vector<std::vector<std::pair<Box, Changes>>> known_;
};

}  // namespace

void snap_nodes(Blocks& blocks, const std::vector<Join>& joins, const std::vector<Patch>& patches) {
  const auto snapper = std::make_shared<Snapper>(blocks, joins);
  for (const Patch& patch : patches) snapper->remember(patch.block, blocks.nodes_around(patch));
  blocks.nodes = [snapper](int block, const Box& box) { return snapper->nodes(block, box); };
}

}  // namespace skewflow
