#include "layout/halo_plan.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "layout/walk.hpp"

namespace skewflow {
namespace {

// A value that a rank asks of the owner of a patch.
struct Request {
  int patch;  // in the owner's list
  Index3 cell;
  int component;
};

// Collects, for each ghost, the patch and cell that it copies.
class GhostSources {
 public:
  GhostSources(const Layout& layout, unsigned ghosts, HaloPlan& plan)
      : requests(layout.ranks.size()),
        targets(layout.ranks.size()),
        layout_(layout),
        walk_(layout.topology),
        ghosts_(ghosts),
        plan_(plan),
        patches_of_block_(layout.topology.blocks.size()) {
    std::vector<int> owned(layout.ranks.size());
    for (const Patch& patch : layout.topology.patches) {
      patches_of_block_[patch.block].push_back(static_cast<int>(place_in_rank_.size()));
      place_in_rank_.push_back(owned[patch.rank]++);
    }
    layout.for_each_rim_cell([&](int patch, const Index3& cell, Side side) {
      if (wants(kFaceGhosts)) add_face(patch, cell, side);
      if (!wants(kEdgeGhosts | kBoundaryEdges)) return;
      for (int n = 2 * side.axis + 2; n < 2 * layout.dimensions(); ++n) {
        const Side second = side_at(n);
        if (layer(layout.patches[patch].cells, second).contains(cell)) add_edge(patch, cell, side, second);
      }
    });
    for (const IrregularSide& face : layout.irregular_sides) add_neighbours_beyond(face);
  }

  std::vector<std::vector<Request>> requests;  // by rank
  std::vector<std::vector<int>> targets;
  std::vector<std::pair<int, int>> copies;  // within this rank: to, from

 private:
  bool wants(unsigned kinds) const { return (ghosts_ & kinds) != 0; }

  void add_face(int patch, const Index3& cell, Side side) {
    const Position here{layout_.patches[patch].block, cell};
    const auto next = walk_.step(here, side);
    if (!next && !wants(kMirrored)) return;
    const Position source = next.value_or(here);
    const int ghost = layout_.slot(patch, moved(cell, side.axis, side.outward()));
    if (wants(kAlongNormal)) {
      add(ghost + side.axis * layout_.slots, source, source.cell, source.axis[side.axis]);
      return;
    }
    add(ghost, source, source.cell);
    if (next && wants(kSecondLayer)) {
      const Position second = walk_.step(source, side).value_or(source);
      add(layout_.slot(patch, moved(cell, side.axis, 2 * side.outward())), second, second.cell);
    }
  }

  void add_edge(int patch, const Index3& cell, Side first, Side second) {
    const Position here{layout_.patches[patch].block, cell};
    const Edge edge = walk_.edge(here, first, second);
    const int ghost =
        layout_.slot(patch, moved(moved(cell, first.axis, first.outward()), second.axis, second.outward()));
    if (edge == Edge::kThreeCells && wants(kEdgeGhosts)) {
      plan_.means.insert(plan_.means.end(), {ghost, layout_.slot(patch, cell),
                                             layout_.slot(patch, moved(cell, first.axis, first.outward())),
                                             layout_.slot(patch, moved(cell, second.axis, second.outward()))});
    }
    if (edge != Edge::kRegular) return;
    if (!walk_.step(here, first)) std::swap(first, second);
    const auto beside = walk_.step(here, first);
    if (!beside) return;  // between two boundaries: no face uses this ghost

    if (const auto diagonal = walk_.step(*beside, second)) {
      if (wants(kEdgeGhosts)) add(ghost, *diagonal, diagonal->cell);
    } else if (wants(kMirrored)) {
      add(ghost, *beside, beside->cell);
    } else if (wants(kBoundaryEdges)) {
      const Side boundary = beside->local(second);
      add(ghost, *beside, moved(beside->cell, boundary.axis, boundary.outward()));
    }
  }

  void add_neighbours_beyond(const IrregularSide& face) {
    const Position here{layout_.patches[face.patch].block, face.cell};
    const Position beside = walk_.step(here, face.side).value_or(here);
    for (int n = 0; n < 2 * layout_.dimensions() - 2; ++n) {
      const Side along{(face.side.axis + 1 + n / 2) % layout_.dimensions(), n % 2 == 1};
      const auto next = walk_.step(beside, along);
      if (next && wants(kEdgeGhosts)) add(face.first_slot + n, *next, next->cell);
      if (!next && wants(kBoundaryEdges)) add(face.first_slot + n, beside, beyond(beside.cell, beside.local(along)));
    }
  }

  int number_of(const Motion& motion) {
    std::vector<Motion>& known = plan_.motions;
    const auto found = std::find(known.begin(), known.end(), motion);
    const auto number = static_cast<int>(found - known.begin());
    if (found == known.end()) known.push_back(motion);
    return number;
  }

  void add(int target, const Position& owner, const Index3& cell, int component = 0) {
    const int patch = patch_holding(owner);
    const int rank = layout_.topology.patches[patch].rank;
    if (owner.motion.moves()) plan_.moved.push_back({target, number_of(owner.motion)});
    if (rank == layout_.ranks.rank() && !(layout_.ranks.is_looped() && owner.motion.moves())) {
      copies.emplace_back(target, layout_.slot(place_in_rank_[patch], cell) + component * layout_.slots);
      return;
    }
    requests[rank].push_back({place_in_rank_[patch], cell, component});
    targets[rank].push_back(target);
  }

  // Only a few of a block's patches are neighbours, so each hit moves to the front.
  int patch_holding(const Position& position) {
    std::vector<int>& patches = patches_of_block_[position.block];
    for (auto patch = patches.begin(); patch != patches.end(); ++patch) {
      if (!layout_.topology.patches[*patch].cells.contains(position.cell)) continue;
      std::rotate(patches.begin(), patch, patch + 1);
      return patches.front();
    }
    throw std::logic_error("a join leads out of its block");
  }

  const Layout& layout_;
  Walk walk_;
  unsigned ghosts_;
  HaloPlan& plan_;
  std::vector<std::vector<int>> patches_of_block_;
  std::vector<int> place_in_rank_;
};

}  // namespace

HaloPlan::HaloPlan(const Layout& layout, unsigned ghosts) {
  GhostSources sources(layout, ghosts, *this);
  std::vector<Bytes> outgoing;
  for (const std::vector<Request>& requests : sources.requests) {
    const char* first = reinterpret_cast<const char*>(requests.data());
    outgoing.emplace_back(first, first + requests.size() * sizeof(Request));
  }
  const std::vector<Bytes> incoming = layout.ranks.all_to_all(outgoing);

  for (int rank = 0; rank < layout.ranks.size(); ++rank) {
    const int asked = static_cast<int>(incoming[rank].size() / sizeof(Request));
    for (int n = 0; n < asked; ++n) {
      Request request{};
      std::memcpy(&request, &incoming[rank][n * sizeof(Request)], sizeof(Request));
      send.push_back(layout.slot(request.patch, request.cell) + request.component * layout.slots);
    }
    const std::vector<int>& targets = sources.targets[rank];
    receive.insert(receive.end(), targets.begin(), targets.end());
    if (asked > 0 || !targets.empty()) peers.push_back({rank, asked, static_cast<int>(targets.size())});
  }
  neighbours = static_cast<int>(layout.ranks.is_looped() ? motions.size() : peers.size());

  // In memory order, the ghosts at the end of one row and the start of the next share cache lines.
  std::sort(sources.copies.begin(), sources.copies.end());
  for (const auto& [to, from] : sources.copies) {
    local_to.push_back(to);
    local_from.push_back(from);
  }
}

void HaloPlan::address(char* outgoing, char* incoming, std::size_t entry_bytes, std::vector<Message>& sends,
                       std::vector<Message>& receives) const {
  sends.clear();
  receives.clear();
  for (const Peer& peer : peers) {
    if (peer.sends > 0) sends.push_back({peer.rank, outgoing, peer.sends * entry_bytes});
    if (peer.receives > 0) receives.push_back({peer.rank, incoming, peer.receives * entry_bytes});
    outgoing += peer.sends * entry_bytes;
    incoming += peer.receives * entry_bytes;
  }
}

void HaloPlan::exchange_on_host(double* values, const Communicator& ranks) const {
  std::vector<double> outgoing(send.size());
  std::vector<double> incoming(receive.size());
  for (std::size_t n = 0; n < send.size(); ++n) outgoing[n] = values[send[n]];
  std::vector<Message> sends;
  std::vector<Message> receives;
  address(reinterpret_cast<char*>(outgoing.data()), reinterpret_cast<char*>(incoming.data()), sizeof(double), sends,
          receives);
  ranks.exchange(sends, receives);
  for (std::size_t n = 0; n < receive.size(); ++n) values[receive[n]] = incoming[n];
  for (std::size_t n = 0; n < local_to.size(); ++n) values[local_to[n]] = values[local_from[n]];
  for (std::size_t n = 0; n < means.size(); n += 4)
    values[means[n]] = (values[means[n + 1]] + values[means[n + 2]] + values[means[n + 3]]) / 3;
}

}  // namespace skewflow
