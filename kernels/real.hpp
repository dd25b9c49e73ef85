// The one floating-point type of fields and metrics, and the maths that kernels may call. Sums over the grid and the
// clock are double whatever this is, and what only speeds up an iteration is float. Kernels write exact constants as
// floats, which serve both.
#pragma once

#include <Kokkos_Macros.hpp>
#include <cmath>

namespace skewflow {

#ifdef SKEWFLOW_SINGLE
using Real = float;
constexpr Real kTiny = 1e-30F;
#else
using Real = double;
constexpr Real kTiny = 1e-300;  // keeps a divisor from zero
#endif

constexpr std::size_t kRealBytes = sizeof(Real);
constexpr bool kIsSingle = kRealBytes == sizeof(float);

KOKKOS_FORCEINLINE_FUNCTION constexpr Real real(double value) { return static_cast<Real>(value); }

// Kokkos has these only in its later versions.
namespace math {

template <class A, class B>
KOKKOS_FORCEINLINE_FUNCTION auto max(A a, B b) -> decltype(a + b) {
  return a > b ? a : b;
}
KOKKOS_FORCEINLINE_FUNCTION double abs(double a) { return ::fabs(a); }
KOKKOS_FORCEINLINE_FUNCTION float abs(float a) { return ::fabsf(a); }
KOKKOS_FORCEINLINE_FUNCTION double sqrt(double a) { return ::sqrt(a); }
KOKKOS_FORCEINLINE_FUNCTION float sqrt(float a) { return ::sqrtf(a); }

}  // namespace math
}  // namespace skewflow
