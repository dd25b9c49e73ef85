#include "halo/halo.hpp"

#include "kernels/copy.hpp"
#include "layout/ghost_copies.hpp"

namespace skewflow {
namespace {

int count(const Array<int>& list) { return static_cast<int>(list.size()); }

std::vector<kernels::TurnedGhost> turned_ghosts(const HaloPlan& plan) {
  std::vector<kernels::TurnedGhost> ghosts;
  for (const auto& [slot, number] : plan.moved) {
    if (!plan.motions[number].turns()) continue;
    kernels::TurnedGhost& ghost = ghosts.emplace_back(kernels::TurnedGhost{slot});
    for (int row = 0; row < 3; ++row) std::copy_n(plan.motions[number].rotation[row].begin(), 3, ghost.rotation[row]);
  }
  return ghosts;
}

// A CPU's kernels have ended when their launch returns, so there is nothing to gain from two parts.
RimAndInterior parts_for(const Layout& layout, const HaloPlan& plan, unsigned ghosts) {
  const bool pays = loop_detail::kFlat || layout.ranks.is_looped();
  if (!pays || plan.peers.empty() || (ghosts & (kLessGhostCopies | kBoundaryEdges)) != 0) return {};
  return part_at_rim(layout, plan, (ghosts & kSecondLayer) != 0 ? 2 : 1);
}

}  // namespace

Halo::Halo(const Layout& layout, unsigned ghosts, bool direct, int most_components)
    : plan_(layout, ghosts),
      ranks_(layout.ranks),
      dimensions_(layout.dimensions()),
      slots_(layout.slots),
      ghost_count_(static_cast<int>(plan_.local_to.size() + plan_.receive.size())),
      cells_((ghosts & kLessGhostCopies) != 0 ? take_ghost_copies(layout, plan_) : layout.cells),
      parts_(parts_for(layout, plan_, ghosts)),
      along_normal_((ghosts & kAlongNormal) != 0),
      direct_(direct),
      local_from_(to_device<int>("halo sources", plan_.local_from)),
      local_to_(to_device<int>("halo targets", plan_.local_to)),
      send_(to_device<int>("halo sends", plan_.send)),
      receive_(to_device<int>("halo receives", plan_.receive)),
      means_(to_device<int>("halo means", plan_.means)),
      turned_(to_device<kernels::TurnedGhost>(
          "turned ghosts", most_components > 1 ? turned_ghosts(plan_) : std::vector<kernels::TurnedGhost>())),
      outgoing_("halo outgoing", plan_.send.size() * most_components),
      incoming_("halo incoming", plan_.receive.size() * most_components),
      staged_outgoing_("halo staged outgoing", direct ? 0 : outgoing_.size()),
      staged_incoming_("halo staged incoming", direct ? 0 : incoming_.size()) {
  plan_.keep_only_peers();
  sends_.reserve(plan_.peers.size());
  receives_.reserve(plan_.peers.size());
}

// MPI does not know the device's queue, so the host waits for the packing, before it queues more work.
template <class Value>
void Halo::send(Value* data, int components) {
  halo_traffic.exchanges += 1;
  halo_traffic.values += static_cast<double>(components) * ghost_count_;
  if (plan_.peers.empty()) return;
  kernels::copy_indexed("halo pack", count(send_), components, data, {send_, slots_},
                        reinterpret_cast<Value*>(outgoing_.data()), {});
  if (!direct_) queue_copy(staged_outgoing_, outgoing_, send_.size() * components * sizeof(Value));
  wait_for_device();
  bytes_at_send_ = bytes_moved;
}

template <class Value>
void Halo::copy_within_rank(Value* data, int components) {
  kernels::copy_indexed("halo copy", count(local_to_), components, data, {local_from_, slots_}, data,
                        {local_to_, slots_});
}

template <class Value>
void Halo::set_means(Value* data, int components) {
  kernels::set_means(means_, components, slots_, data);
}

// The host stays in MPI while the device works, so the messages move with any library.
template <class Value>
void Halo::receive(Value* data, int components) {
  if (!plan_.peers.empty()) {
    const std::size_t entry_bytes = components * sizeof(Value);
    halo_traffic.between_ranks[{plan_.neighbours, send_.size() * entry_bytes, bytes_moved - bytes_at_send_}] += 1;
    plan_.address(reinterpret_cast<char*>(direct_ ? outgoing_.data() : staged_outgoing_.data()),
                  reinterpret_cast<char*>(direct_ ? incoming_.data() : staged_incoming_.data()), entry_bytes, sends_,
                  receives_);
    ranks_.exchange(sends_, receives_);
    if (!direct_) queue_copy(incoming_, staged_incoming_, receive_.size() * entry_bytes);
    kernels::copy_indexed("halo unpack", count(receive_), components, reinterpret_cast<Value*>(incoming_.data()), {},
                          data, {receive_, slots_});
  }
  if (components > 1) kernels::turn_ghosts(turned_, dimensions_, components > dimensions_, slots_, data);
  set_means(data, components);
}

template void Halo::send(float*, int);
template void Halo::send(double*, int);
template void Halo::copy_within_rank(float*, int);
template void Halo::copy_within_rank(double*, int);
template void Halo::set_means(float*, int);
template void Halo::set_means(double*, int);
template void Halo::receive(float*, int);
template void Halo::receive(double*, int);

}  // namespace skewflow
