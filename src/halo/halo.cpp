#include "halo/halo.hpp"

#include "kernels/copy.hpp"
#include "layout/ghost_copies.hpp"

namespace skewflow {

namespace {

int count(const Array<int>& list) { return static_cast<int>(list.size()); }

int copied_ghosts(const Extents& cells) {
  int ghosts = 0;
  for (const Extent& e : cells) {
    for (int side = 0; side < 6; ++side) ghosts += e.ghost_copy[side] != 0 ? e.count() / e.size[side / 2] : 0;
  }
  return ghosts;
}

}  // namespace

Halo::Halo(const Layout& layout, unsigned ghosts, bool direct, int most_components)
    : plan_(layout, ghosts),
      ranks_(layout.ranks),
      slots_(layout.slots),
      cells_((ghosts & kLessGhostCopies) != 0 ? take_ghost_copies(layout, plan_) : layout.cells),
      along_normal_((ghosts & kAlongNormal) != 0),
      direct_(direct),
      local_from_(to_device<int>("halo sources", plan_.local_from)),
      local_to_(to_device<int>("halo targets", plan_.local_to)),
      send_(to_device<int>("halo sends", plan_.send)),
      receive_(to_device<int>("halo receives", plan_.receive)),
      means_(to_device<int>("halo means", plan_.means)),
      outgoing_("halo outgoing", plan_.send.size() * most_components),
      incoming_("halo incoming", plan_.receive.size() * most_components),
      staged_outgoing_(direct ? 0 : outgoing_.size()),
      staged_incoming_(direct ? 0 : incoming_.size()) {
  plan_.keep_only_peers();
  sends_.reserve(plan_.peers.size());
  receives_.reserve(plan_.peers.size());
}

template <class Value>
void Halo::exchange(Value* data, int components) {
  halo_traffic.exchanges += 1;
  halo_traffic.values += static_cast<double>(components) * (count(local_to_) + count(receive_) + copied_ghosts(cells_));
  kernels::copy_indexed("halo copy", count(local_to_), components, data, {local_from_, slots_}, data,
                        {local_to_, slots_});
  if (!plan_.peers.empty()) exchange_with_peers(data, components);
  kernels::set_means(means_, components, slots_, data);
}

template <class Value>
void Halo::exchange_with_peers(Value* data, int components) {
  const Array<Value> outgoing(reinterpret_cast<Value*>(outgoing_.data()), send_.size() * components);
  const Array<Value> incoming(reinterpret_cast<Value*>(incoming_.data()), receive_.size() * components);
  Value* sent = direct_ ? outgoing.data() : reinterpret_cast<Value*>(staged_outgoing_.data());
  Value* received = direct_ ? incoming.data() : reinterpret_cast<Value*>(staged_incoming_.data());

  kernels::copy_indexed("halo pack", count(send_), components, data, {send_, slots_}, outgoing.data(), {});
  if (!direct_) Kokkos::deep_copy(host_view(sent, outgoing.size()), outgoing);
  Kokkos::fence();
  plan_.address(reinterpret_cast<char*>(sent), reinterpret_cast<char*>(received), components * sizeof(Value), sends_,
                receives_);
  ranks_.exchange(sends_, receives_);
  if (!direct_) Kokkos::deep_copy(incoming, host_view(received, incoming.size()));
  kernels::copy_indexed("halo unpack", count(receive_), components, incoming.data(), {}, data, {receive_, slots_});

  halo_traffic.fences += 1;
  halo_traffic.messages += static_cast<double>(sends_.size());
  halo_traffic.message_bytes += static_cast<double>(outgoing.size() * sizeof(Value));
}

template void Halo::exchange(float*, int);
template void Halo::exchange(double*, int);

}  // namespace skewflow
