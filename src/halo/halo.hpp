// The one halo exchange, for any plan on any level.
#pragma once

#include <vector>

#include "kernels/loop.hpp"
#include "layout/halo_plan.hpp"

namespace skewflow {

// What all exchanges have moved so far; `skewflow bench` reads it.
struct HaloTraffic {
  double exchanges = 0;
  double values = 0;
  double fences = 0;
  double messages = 0;
  double message_bytes = 0;
};
inline HaloTraffic halo_traffic;

class Halo {
 public:
  // Collective. With `direct`, MPI gets device pointers; otherwise messages are staged through the host.
  Halo(const Layout& layout, unsigned ghosts, bool direct, int most_components = 1);

  const Extents& cells() const { return cells_; }

  template <class Value>
  void exchange(const Array<Value>& field) {
    exchange(field.data(), 1);
  }
  template <class Value>
  void exchange(const Components<Value>& field) {
    exchange(field.data(), along_normal_ ? 1 : static_cast<int>(field.extent(1)));
  }

 private:
  template <class Value>
  void exchange(Value* data, int components);
  template <class Value>
  void exchange_with_peers(Value* data, int components);

  HaloPlan plan_;
  Communicator ranks_;
  int slots_;
  Extents cells_;
  bool along_normal_;
  bool direct_;
  Array<int> local_from_, local_to_, send_, receive_, means_;
  Array<double> outgoing_, incoming_;
  std::vector<double> staged_outgoing_, staged_incoming_;
  std::vector<Message> sends_, receives_;
};

// Sums or maximises a kernel's totals over the ranks, in one message.
template <int Sums, int Maxima>
Totals<Sums, Maxima> over_ranks(const Communicator& ranks, Totals<Sums, Maxima> totals) {
  ranks.sum_and_max(totals.value, Sums, Maxima);
  return totals;
}

// Host memory as a View, to copy to or from.
template <class T>
auto host_view(T* data, std::size_t count) {
  return Kokkos::View<T*, Kokkos::LayoutLeft, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>(data, count);
}

}  // namespace skewflow
