// The array types of all kernels.
#pragma once

#include <sys/mman.h>

#include <Kokkos_Core.hpp>
#include <cmath>
#include <memory>
#include <string>
#include <type_traits>
#include <vector>

#include "kernels/real.hpp"

namespace skewflow {

template <class T>
using Array = Kokkos::View<T*, Kokkos::LayoutLeft>;

// (slot, component): one contiguous array per component.
template <class T>
using Components = Kokkos::View<T**, Kokkos::LayoutLeft>;

constexpr bool kOnDevice = !std::is_same_v<Kokkos::DefaultExecutionSpace, Kokkos::DefaultHostExecutionSpace>;

// Host memory that the device can copy to and from while the host goes on.
#if defined(KOKKOS_ENABLE_CUDA)
using PinnedSpace = Kokkos::CudaHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_HIP) && KOKKOS_VERSION >= 40000
using PinnedSpace = Kokkos::HIPHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_HIP)
using PinnedSpace = Kokkos::Experimental::HIPHostPinnedSpace;
#else
using PinnedSpace = Kokkos::HostSpace;
#endif
template <class T>
using PinnedArray = Kokkos::View<T*, Kokkos::LayoutLeft, PinnedSpace>;

// Puts a copy of some bytes in the device's queue. Each side is an Array or a PinnedArray.
template <class To, class From>
void queue_copy(const To& to, const From& from, std::size_t bytes, std::size_t first_byte = 0) {
  const auto bytes_of = [&](const auto& view) {
    using Space = typename std::decay_t<decltype(view)>::memory_space;
    return Kokkos::View<char*, Kokkos::LayoutLeft, Space, Kokkos::MemoryUnmanaged>(
        reinterpret_cast<char*>(view.data()) + first_byte, bytes);
  };
  if (bytes > 0) Kokkos::deep_copy(Kokkos::DefaultExecutionSpace(), bytes_of(to), bytes_of(from));
}

using Scalars = Array<Real>;
using Vectors = Components<Real>;

struct Triple {
  Real value[3] = {0, 0, 0};
  KOKKOS_FORCEINLINE_FUNCTION Real operator[](int a) const { return value[a]; }
  KOKKOS_FORCEINLINE_FUNCTION Real& operator[](int a) { return value[a]; }
};

// Kernels read dozens of arrays side by side, which with 4 kB pages overflows a CPU's address cache.
inline void prefer_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kPage = 4096;
  if (!Kokkos::SpaceAccessibility<Kokkos::HostSpace, Scalars::memory_space>::accessible) return;
  if (bytes >= 1024 * kPage && std::align(kPage, kPage, data, bytes) != nullptr)
    madvise(data, bytes / kPage * kPage, MADV_HUGEPAGE);
#endif
}

// Zeroed.
template <class T>
Array<T> new_array(const std::string& label, std::size_t size) {
  Array<T> result(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), size);
  prefer_huge_pages(result.data(), size * sizeof(T));
  Kokkos::deep_copy(result, T{});
  return result;
}

template <class T>
Components<T> new_components(const std::string& label, std::size_t slots, std::size_t components) {
  Components<T> result(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), slots, components);
  prefer_huge_pages(result.data(), result.size() * sizeof(T));
  Kokkos::deep_copy(Array<T>(result.data(), result.size()), T{});
  return result;
}

// The next four share memory with their argument and must not outlive it.
template <class T>
Array<T> flattened(const Components<T>& field) {
  return Array<T>(field.data(), field.size());
}

template <class T>
Array<T> flattened(const Array<T>& field) {
  return field;
}

template <class T>
Array<T> component(const Components<T>& field, int index) {
  return Array<T>(field.data() + index * field.extent(0), field.extent(0));
}

template <class T>
Components<T> as_components(const Array<T>& field) {
  return Components<T>(field.data(), field.extent(0), 1);
}

template <class T, class Source>
void upload(const std::vector<Source>& values, const Array<T>& target) {
  const auto mirror = Kokkos::create_mirror_view(target);
  Kokkos::fence();
  for (std::size_t n = 0; n < values.size(); ++n) mirror(n) = static_cast<T>(values[n]);
  Kokkos::deep_copy(target, mirror);
}

template <class T, class Source>
Array<T> to_device(const std::string& label, const std::vector<Source>& values) {
  Array<T> result(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), values.size());
  prefer_huge_pages(result.data(), values.size() * sizeof(T));
  upload(values, result);
  return result;
}

template <class T>
auto to_host(const Array<T>& values) {
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), values);
}

}  // namespace skewflow
