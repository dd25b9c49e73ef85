// The array types of all kernels, and the few maths functions that differ between Kokkos versions.
#pragma once

#include <Kokkos_Core.hpp>
#include <cmath>
#include <string>
#include <vector>

namespace skewflow {

template <class T>
using Array = Kokkos::View<T*, Kokkos::LayoutLeft>;

// (slot, component): one contiguous array per component.
template <class T>
using Components = Kokkos::View<T**, Kokkos::LayoutLeft>;

using Scalars = Array<double>;
using Vectors = Components<double>;

struct Triple {
  double value[3] = {0, 0, 0};
  KOKKOS_FORCEINLINE_FUNCTION double operator[](int a) const { return value[a]; }
  KOKKOS_FORCEINLINE_FUNCTION double& operator[](int a) { return value[a]; }
};

template <class T>
KOKKOS_FORCEINLINE_FUNCTION T larger(T a, T b) {
  return a > b ? a : b;
}
KOKKOS_FORCEINLINE_FUNCTION double magnitude(double a) { return ::fabs(a); }
KOKKOS_FORCEINLINE_FUNCTION float magnitude(float a) { return ::fabsf(a); }
KOKKOS_FORCEINLINE_FUNCTION double root(double a) { return ::sqrt(a); }

// The next three share memory with their argument and must not outlive it.
template <class T>
Array<T> flattened(const Components<T>& field) {
  return Array<T>(field.data(), field.size());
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
  Array<T> result(label, values.size());
  upload(values, result);
  return result;
}

template <class T>
auto to_host(const Array<T>& values) {
  return Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), values);
}

}  // namespace skewflow
