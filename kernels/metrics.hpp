// The three kinds of metrics that every geometric kernel is a template on, and the operators built from them.
// A face's values are stored with the cell above it. For direction m:
//   area         S, pointing to the higher index
//   conductance  the coefficient of q_R - q_L in S . grad q; zero on a physical boundary
//   cross        those of the differences along the face, in directions (m + 1 + t) mod D
//   weight       the cell's J g_mm
#pragma once

#include "kernels/loop.hpp"
#include "kernels/plane_metric.hpp"

namespace skewflow {

template <int D>
struct Curvilinear {
  static constexpr int kDim = D;
  static constexpr bool kSkewed = true;
  static constexpr std::size_t kAreaBytes = kRealBytes * D * D;
  static constexpr std::size_t kVolumeBytes = kRealBytes;
  static constexpr std::size_t kLineBytes = kRealBytes * D;  // weights, or conductances

  Vectors areas;
  Scalars inverse_volumes;
  Vectors weights;
  Vectors conductances;
  Vectors crosses;

  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_area(int /*m*/, int /*a*/) { return true; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int /*m*/, int /*n*/) { return true; }
  KOKKOS_FORCEINLINE_FUNCTION Real area(const Cell& c, int m, int a) const { return areas(c.slot, m * D + a); }
  KOKKOS_FORCEINLINE_FUNCTION Real inverse_volume(const Cell& c) const { return inverse_volumes(c.slot); }
  KOKKOS_FORCEINLINE_FUNCTION Real volume(const Cell& c) const { return 1 / inverse_volumes(c.slot); }
  KOKKOS_FORCEINLINE_FUNCTION Real weight(const Cell& c, int m) const { return weights(c.slot, m); }
  KOKKOS_FORCEINLINE_FUNCTION Real conductance(const Cell& c, int m) const { return conductances(c.slot, m); }
  KOKKOS_FORCEINLINE_FUNCTION Real cross(const Cell& c, int m, int t) const { return crosses(c.slot, m * (D - 1) + t); }
};

// Where the cells of one plane lie in arrays that hold that plane of each patch.
struct Columns {
  Array<int> shifts;  // per grid plane

  KOKKOS_FORCEINLINE_FUNCTION int operator()(const Cell& c) const { return c.slot - shifts(c.line[2]); }
};

// A grid in x and y, repeated along z at any spacing. Its one plane of metrics stays in the cache.
struct Extruded {
  static constexpr int kDim = 3;
  static constexpr bool kSkewed = true;
  static constexpr std::size_t kAreaBytes = 0;
  static constexpr std::size_t kVolumeBytes = 0;
  static constexpr std::size_t kLineBytes = 0;

  Columns column;
  Vectors plane;  // the PlaneMetric of each column, for unit depth
  Scalars depths;
  Scalars inverse_depths;
  Scalars inverse_gaps;

  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_area(int m, int a) { return (m == 2) == (a == 2); }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int m, int n) { return m != 2 && n != 2; }
  KOKKOS_FORCEINLINE_FUNCTION Real deepened(const Cell& c, int which) const {
    return plane(column(c), which) * depths(c.line[2]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real base(const Cell& c) const { return math::abs(plane(column(c), kPlaneBase)); }
  KOKKOS_FORCEINLINE_FUNCTION Real area(const Cell& c, int m, int a) const {
    return m == 2 ? plane(column(c), kPlaneBase) : deepened(c, kPlaneAreas + 2 * m + a);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real inverse_volume(const Cell& c) const {
    return plane(column(c), kPlaneInverseBase) * inverse_depths(c.line[2]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real volume(const Cell& c) const { return base(c) * depths(c.line[2]); }
  KOKKOS_FORCEINLINE_FUNCTION Real weight(const Cell& c, int m) const {
    return m == 2 ? base(c) * inverse_depths(c.line[2]) : deepened(c, kPlaneWeights + m);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real conductance(const Cell& c, int m) const {
    return m == 2 ? base(c) * inverse_gaps(c.line[2]) : deepened(c, kPlaneConductances + m);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real cross(const Cell& c, int m, int /*t*/) const {
    return deepened(c, kPlaneCrosses + m);
  }
};

// Grid lines along x, y and z, at any spacing: all metrics follow from one value per grid plane.
template <int D>
struct Rectilinear {
  static constexpr int kDim = D;
  static constexpr bool kSkewed = false;
  static constexpr std::size_t kAreaBytes = 0;
  static constexpr std::size_t kVolumeBytes = 0;
  static constexpr std::size_t kLineBytes = 0;

  Scalars widths;
  Scalars inverse_widths;
  Scalars inverse_gaps;

  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_area(int m, int a) { return m == a; }
  KOKKOS_FORCEINLINE_FUNCTION static constexpr bool has_cross(int /*m*/, int /*n*/) { return false; }
  KOKKOS_FORCEINLINE_FUNCTION Real area(const Cell& c, int m, int /*a*/) const {
    return D == 2 ? widths(c.line[1 - m % 2]) : widths(c.line[(m + 1) % 3]) * widths(c.line[(m + 2) % 3]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real inverse_volume(const Cell& c) const {
    return inverse_widths(c.line[0]) * (inverse_widths(c.line[1]) * (D == 2 ? 1 : inverse_widths(c.line[2])));
  }
  KOKKOS_FORCEINLINE_FUNCTION Real volume(const Cell& c) const { return widths(c.line[0]) * area(c, 0, 0); }
  KOKKOS_FORCEINLINE_FUNCTION Real weight(const Cell& c, int m) const {
    return area(c, m, m) * inverse_widths(c.line[m]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real conductance(const Cell& c, int m) const {
    return area(c, m, m) * inverse_gaps(c.line[m]);
  }
  KOKKOS_FORCEINLINE_FUNCTION Real cross(const Cell& /*c*/, int /*m*/, int /*t*/) const { return 0; }
};

// Below, `q(slot)` is a scalar and `u(slot, a)` a vector: a View or a function.

// A u = S . (u_L + u_R) / 2
template <class Metrics, class Vector>
KOKKOS_FORCEINLINE_FUNCTION Real interpolated_flux(const Metrics& g, const Cell& face, int m, const Vector& u) {
  Real flux = 0;
  SKEWFLOW_EACH(a, Metrics::kDim) {
    if (g.has_area(m, a)) flux += g.area(face, m, a) * (u(face.below(m), a) + u(face.slot, a));
  }
  return 0.5F * flux;
}

// Component a of V G q = sum S_out (q_L + q_R) / 2, less q sum S_out, which is zero.
template <class Metrics, class Scalar>
KOKKOS_FORCEINLINE_FUNCTION Real volume_times_gradient(const Metrics& g, const Cell& c, int a, const Scalar& q) {
  Real sum = 0;
  SKEWFLOW_EACH(m, Metrics::kDim) {
    if (!g.has_area(m, a)) continue;
    sum += g.area(c.moved(m, 1), m, a) * (q(c.above(m)) - q(c.slot)) + g.area(c, m, a) * (q(c.slot) - q(c.below(m)));
  }
  return 0.5F * sum;
}

// S . grad q = J g_mn dq/dxi_n, with all cross terms. Here q takes a Cell.
template <bool CrossTerms = true, class Metrics, class Scalar>
KOKKOS_FORCEINLINE_FUNCTION auto diffusive_flux(const Metrics& g, const Cell& face, int m, const Scalar& q) {
  const Cell left = face.moved(m, -1);
  auto flux = g.conductance(face, m) * (q(face) - q(left));
  SKEWFLOW_EACH(t, CrossTerms ? Metrics::kDim - 1 : 0) {
    const int n = (m + 1 + t) % Metrics::kDim;
    if (!g.has_cross(m, n)) continue;
    flux += g.cross(face, m, t) *
            ((q(face.moved(n, 1)) - q(face.moved(n, -1))) + (q(left.moved(n, 1)) - q(left.moved(n, -1))));
  }
  return flux;
}

// The conductance of the pressure correction. Between cells of very different widths the interpolation and the
// stabiliser couple the pressures more strongly than the distance of the centres says, and a correction that did not
// know this would overshoot.
template <class Metrics>
KOKKOS_FORCEINLINE_FUNCTION Real pressure_conductance(const Metrics& g, const Cell& face, int m) {
  const Real conductance = g.conductance(face, m);
  return conductance > 0 ? math::max(conductance, real(0.45) * (g.weight(face, m) + g.weight(face.moved(m, -1), m)))
                         : 0;
}

// The sum of the weights over the volume: 1 / h^2, added over the directions.
template <class Metrics>
KOKKOS_FORCEINLINE_FUNCTION Real inverse_width_squared(const Metrics& g, const Cell& c) {
  Real sum = 0;
  SKEWFLOW_EACH(m, Metrics::kDim) sum += g.weight(c, m);
  return sum * g.inverse_volume(c);
}

// of[a][b] = du_a / dx_b
struct VelocityGradient {
  Real of[3][3] = {};

  KOKKOS_FORCEINLINE_FUNCTION Real vorticity(int a) const {
    return of[(a + 2) % 3][(a + 1) % 3] - of[(a + 1) % 3][(a + 2) % 3];
  }
};

template <class Metrics, class Vector>
KOKKOS_FORCEINLINE_FUNCTION VelocityGradient velocity_gradient(const Metrics& g, const Cell& c, const Vector& u) {
  VelocityGradient gradient;
  SKEWFLOW_EACH(a, Metrics::kDim) {
    const auto along = [&](int slot) { return u(slot, a); };
    SKEWFLOW_EACH(b, Metrics::kDim) gradient.of[a][b] = g.inverse_volume(c) * volume_times_gradient(g, c, b, along);
  }
  return gradient;
}

enum class Transported { kMomentum, kScalar };

KOKKOS_FORCEINLINE_FUNCTION constexpr int components_of(Transported what, int dimensions) {
  return what == Transported::kMomentum ? dimensions : 1;
}

// A field at time levels n + 1 and n; called, it gives level n + 1/2. In a steady run both are one array.
struct TimeLevels {
  Vectors next;
  Vectors old;

  KOKKOS_FORCEINLINE_FUNCTION Real sum(int slot, int a) const { return next(slot, a) + old(slot, a); }
  KOKKOS_FORCEINLINE_FUNCTION Real operator()(int slot, int a) const { return 0.5F * sum(slot, a); }
};

// The state that diffusion acts on: a point on the line from `past` to `next`. With the old level as `past` and a
// weight of 1/2 it is the midpoint.
struct DiffusedState {
  Vectors next;
  Vectors past;
  Real weight = 0.5;

  KOKKOS_FORCEINLINE_FUNCTION Real operator()(int slot, int a) const {
    return past(slot, a) + weight * (next(slot, a) - past(slot, a));
  }
};

// The sum of the terms of a right-hand side, integrated over each cell. The first term overwrites what was there.
struct Source {
  Vectors values;
  bool is_first = false;

  KOKKOS_FORCEINLINE_FUNCTION void add(const Cell& c, int a, Real term) const {
    const Real before = values(c.slot, a);
    values(c.slot, a) = is_first ? term : before + term;
  }
};

// `share` times the molecular and the eddy viscosity together.
struct StiffViscosity {
  Real share = 0;
  Real molecular = 0;
  Real eddy_weight = 0;  // without a model 0, and `eddy` is an array that is read anyway
  Scalars eddy;

  KOKKOS_FORCEINLINE_FUNCTION Real operator()(const Cell& c) const {
    return share * (molecular + eddy_weight * eddy(c.slot));
  }
};

// Calls visit(std::integral_constant<int, dimensions>).
template <class Visit>
decltype(auto) with_dimensions(int dimensions, const Visit& visit) {
  return dimensions == 2 ? visit(std::integral_constant<int, 2>()) : visit(std::integral_constant<int, 3>());
}

}  // namespace skewflow
