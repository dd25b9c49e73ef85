// Copies through index lists: halos, gathering, permutations.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow::kernels {

// An index list; without one, entry n of a buffer that holds its components side by side.
struct Indexed {
  Array<int> slots;
  std::ptrdiff_t component_stride = 1;

  KOKKOS_FORCEINLINE_FUNCTION std::ptrdiff_t first(int n, int components) const {
    return slots.data() == nullptr ? std::ptrdiff_t{n} * components : slots(n);
  }
};

template <class From, class To>
void copy_indexed(const char* name, int count, int components, const From* from, const Indexed& sources, To* to,
                  const Indexed& targets) {
  for_each_item(
      {name, 8 + components * (sizeof(From) + sizeof(To))}, count, KOKKOS_LAMBDA(int n) {
        const From* source = from + sources.first(n, components);
        To* target = to + targets.first(n, components);
        *target = static_cast<To>(*source);
        for (int a = 1; a < components; ++a)
          target[a * targets.component_stride] = static_cast<To>(source[a * sources.component_stride]);
      });
}

inline void pick_values(int count, const int* slots, const Scalars& field, double* values) {
  for_each_item(
      {"pick values", 20}, count, KOKKOS_LAMBDA(int n) { values[n] = field(slots[n]); });
}

// `slots` come in fours: the first gets the mean of the other three.
template <class Value>
void set_means(const Array<int>& slots, int components, std::ptrdiff_t component_stride, Value* data) {
  for_each_item(
      {"halo means", 16 + 4 * sizeof(Value) * components}, static_cast<int>(slots.size() / 4), KOKKOS_LAMBDA(int n) {
        for (int a = 0; a < components; ++a) {
          Value* values = data + a * component_stride;
          values[slots(4 * n)] = (values[slots(4 * n + 1)] + values[slots(4 * n + 2)] + values[slots(4 * n + 3)]) / 3;
        }
      });
}

template <class Value>
void scatter_cells(const Extents& cells, const Array<int>& slot_of, const Array<Value>& from, const Array<Value>& to) {
  for_each_cell(
      {"to lattices", 4 + 2 * sizeof(Value)}, cells,
      KOKKOS_LAMBDA(const Cell& c) { to(slot_of(c.slot)) = from(c.slot); });
}

template <class Value>
void gather_cells(const Extents& cells, const Array<int>& slot_of, const Array<Value>& from, const Array<Value>& to) {
  for_each_cell(
      {"from lattices", 4 + 2 * sizeof(Value)}, cells,
      KOKKOS_LAMBDA(const Cell& c) { to(c.slot) = from(slot_of(c.slot)); });
}

template <class From, class Value>
void convert(const Array<From>& from, const Array<Value>& to) {
  constexpr std::size_t kChunk = std::size_t{1} << 30;  // items are counted in int
  for (std::size_t start = 0; start < from.size(); start += kChunk) {
    const int count = static_cast<int>(from.size() - start < kChunk ? from.size() - start : kChunk);
    for_each_item(
        {"convert", sizeof(From) + sizeof(Value)}, count,
        KOKKOS_LAMBDA(int n) { to(start + n) = static_cast<Value>(from(start + n)); });
  }
}

}  // namespace skewflow::kernels
