// The one floating-point type of fields and metrics, and the maths that kernels may call. Sums over the grid and the
// clock are double whatever this is, and what only speeds up an iteration is float.
#pragma once

#include <Kokkos_Macros.hpp>
#include <cmath>

namespace skewflow {

using Real = double;

// Kokkos has these only in its later versions.
namespace math {

template <class A, class B>
KOKKOS_FORCEINLINE_FUNCTION auto max(A a, B b) -> decltype(a + b) {
  return a > b ? a : b;
}
KOKKOS_FORCEINLINE_FUNCTION double abs(double a) { return ::fabs(a); }
KOKKOS_FORCEINLINE_FUNCTION float abs(float a) { return ::fabsf(a); }
KOKKOS_FORCEINLINE_FUNCTION double sqrt(double a) { return ::sqrt(a); }

}  // namespace math
}  // namespace skewflow
