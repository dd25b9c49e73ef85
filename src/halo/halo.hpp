// The one halo exchange, for any plan on any level.
#pragma once

#include <map>
#include <tuple>
#include <vector>

#include "kernels/turning.hpp"
#include "layout/rim.hpp"

namespace skewflow {

// What has gone to other ranks so far; `skewflow bench` reads it.
struct HaloTraffic {
  double exchanges = 0;  // within a rank too
  double values = 0;
  // How many exchanges had so many messages, so many bytes in them, and so many bytes of kernels under way meanwhile.
  std::map<std::tuple<int, double, double>, double> between_ranks;
  double gathers = 0;  // of a multigrid level
  double gathered_bytes = 0;
};
inline HaloTraffic halo_traffic;

class Halo {
 public:
  // Collective. With `direct`, MPI gets device pointers; otherwise messages are staged through the host.
  Halo(const Layout& layout, unsigned ghosts, bool direct, int most_components = 1);

  const Extents& cells() const { return cells_; }

  // A field is an Array or Components. One with several components is a vector or a tensor, and turns with a join.
  // Kernels that meanwhile() launches run while the messages are under way. They may write the cells that are not sent.
  template <class Field, class Work>
  void exchange(const Field& field, const Work& meanwhile) {
    send(field.data(), components_of(field));
    meanwhile();
    copy_within_rank(field.data(), components_of(field));
    receive(field.data(), components_of(field));
  }
  template <class Field>
  void exchange(const Field& field) {
    exchange(field, [] {});
  }

  // Calls write(cells), perhaps in two parts, and exchanges what it has written.
  template <class Field, class Work>
  void write_and_exchange(const Field& field, const Work& write) {
    write(overlaps() ? parts_.rim : cells_);
    exchange(field, [&] {
      if (overlaps()) write(parts_.interior);
    });
  }

  // Exchanges a scalar, and calls read(cells), perhaps in two parts. That may read the ghosts of this plan.
  template <class Field, class Work>
  void exchange_and_read(const Field& field, const Work& read) {
    if (!overlaps()) {
      exchange(field);
      return read(cells_);
    }
    send(field.data(), components_of(field));
    copy_within_rank(field.data(), components_of(field));
    set_means(field.data(), components_of(field));
    read(parts_.interior);
    receive(field.data(), components_of(field));
    read(parts_.rim);
  }

 private:
  bool overlaps() const { return !parts_.interior.empty(); }
  template <class Field>
  int components_of(const Field& field) const {
    return along_normal_ ? 1 : static_cast<int>(field.extent(1));
  }

  template <class Value>
  void send(Value* data, int components);
  template <class Value>
  void copy_within_rank(Value* data, int components);
  template <class Value>
  void set_means(Value* data, int components);
  template <class Value>
  void receive(Value* data, int components);

  HaloPlan plan_;
  Communicator ranks_;
  int dimensions_;
  int slots_;
  int ghost_count_;
  Extents cells_;
  RimAndInterior parts_;  // empty where messages cannot be hidden
  bool along_normal_;
  bool direct_;
  Array<int> local_from_, local_to_, send_, receive_, means_;
  Array<kernels::TurnedGhost> turned_;
  Array<double> outgoing_, incoming_;
  PinnedArray<double> staged_outgoing_, staged_incoming_;
  std::vector<Message> sends_, receives_;
  double bytes_at_send_ = 0;
};

// Sums or maximises a kernel's totals over the ranks, in one message.
template <int Sums, int Maxima>
Totals<Sums, Maxima> over_ranks(const Communicator& ranks, Totals<Sums, Maxima> totals) {
  ranks.sum_and_max(totals.value, Sums, Maxima);
  return totals;
}

template <class Result>
Result over_ranks(const Communicator& ranks, const Pending<Result>& totals) {
  return over_ranks(ranks, totals.get());
}

// Host memory as a View, to copy to or from.
template <class T>
auto host_view(T* data, std::size_t count) {
  return Kokkos::View<T*, Kokkos::LayoutLeft, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(data, count);
}

}  // namespace skewflow
