// The models of the eddy viscosity, nu_t = (a length)^2 (a rate).
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

enum class EddyRate { kWale, kSmagorinsky, kVreman, kVremanAlongLines };

// Nicoud and Ducros (1999): (Sd:Sd)^(3/2) / ((S:S)^(5/2) + (Sd:Sd)^(5/4)),
// with Sd the traceless symmetric part of (grad u)^2
KOKKOS_FORCEINLINE_FUNCTION Real wale_rate(const VelocityGradient& gradient) {
  Real square[3][3] = {};
  SKEWFLOW_EACH(a, 3)
    SKEWFLOW_EACH(b, 3)
      SKEWFLOW_EACH(n, 3) square[a][b] += gradient.of[a][n] * gradient.of[n][b];
  const Real third_of_trace = (square[0][0] + square[1][1] + square[2][2]) * real(1.0 / 3);
  Real strain = 0;
  Real deviator = 0;
  SKEWFLOW_EACH(a, 3) {
    SKEWFLOW_EACH(b, 3) {
      const Real s = 0.5F * (gradient.of[a][b] + gradient.of[b][a]);
      const Real d = 0.5F * (square[a][b] + square[b][a]) - (a == b ? third_of_trace : 0);
      strain += s * s;
      deviator += d * d;
    }
  }
  const Real deviator_root = math::sqrt(deviator);
  return deviator * deviator_root /
         (strain * strain * math::sqrt(strain) + deviator * math::sqrt(deviator_root) + kTiny);
}

// |S| = sqrt(2 S:S)
KOKKOS_FORCEINLINE_FUNCTION Real strain_rate(const VelocityGradient& gradient) {
  Real squares = 0;
  SKEWFLOW_EACH(a, 3)
    SKEWFLOW_EACH(b, 3) squares += gradient.of[a][b] * (gradient.of[a][b] + gradient.of[b][a]);
  return math::sqrt(math::max(squares, 0));
}

// Vreman (2004): sqrt(B / grad u : grad u), with B the second invariant of d d^T: the sum of the squares of d's minors.
KOKKOS_FORCEINLINE_FUNCTION Real vreman_rate(const VelocityGradient& gradient, const VelocityGradient& d) {
  Real minors = 0;
  Real squares = kTiny;
  SKEWFLOW_EACH(a, 3) {
    SKEWFLOW_EACH(m, 3) {
      const Real minor = d.of[a][m] * d.of[(a + 1) % 3][(m + 1) % 3] - d.of[a][(m + 1) % 3] * d.of[(a + 1) % 3][m];
      minors += minor * minor;
      squares += gradient.of[a][m] * gradient.of[a][m];
    }
  }
  return math::sqrt(minors / squares);
}

// of[a][m] is the change of u_a across the cell along the grid direction m: the gradient times that direction's width.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION VelocityGradient changes_along_lines(const Cell& c, const DiffusedState& u) {
  VelocityGradient d;
  SKEWFLOW_EACH(a, D)
    SKEWFLOW_EACH(m, D) d.of[a][m] = 0.5F * (u(c.above(m), a) - u(c.below(m), a));
  return d;
}

// The width of Trias, Gorobets, Silvis, Verstappen and Oliva (2017), which in a flat cell is that along the gradient:
// Delta^2 = d d^T : G G^T / G G^T : G G^T, with G = grad u. Stores `factor` times that.
template <class Metrics>
void directional_width(const Metrics& g, const Extents& cells, const DiffusedState& velocity, Real factor,
                       const Scalars& width_squared) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"directional width", kRealBytes * (2 * kDim + 1) + Metrics::kAreaBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const VelocityGradient gradient = velocity_gradient(g, c, velocity);
        const VelocityGradient d = changes_along_lines<kDim>(c, velocity);
        Real overlap = 0;
        Real squares = kTiny;
        SKEWFLOW_EACH(a, kDim) {
          SKEWFLOW_EACH(b, kDim) {
            Real of_gradient = 0;
            Real of_changes = 0;
            SKEWFLOW_EACH(m, kDim) {
              of_gradient += gradient.of[a][m] * gradient.of[b][m];
              of_changes += d.of[a][m] * d.of[b][m];
            }
            overlap += of_gradient * of_changes;
            squares += of_gradient * of_gradient;
          }
        }
        width_squared(c.slot) = factor * math::max(overlap, 0) / squares;
      });
}

// Stores nu_t and, as component a D + b, du_a / dx_b. Returns the largest nu_t and the largest nu_t / h^2. Along lines
// the rate holds the widths, and `length_squared` only the constant.
template <EddyRate Rate, class Metrics>
Pending<Totals<0, 2>> eddy_viscosity(const Metrics& g, const Extents& cells, const DiffusedState& velocity,
                                     const Scalars& length_squared, const Scalars& viscosity,
                                     const Vectors& gradients) {
  constexpr int kDim = Metrics::kDim;
  return reduce_cells<Totals<0, 2>>(
      {"eddy viscosity", kRealBytes * (2 * kDim + kDim * kDim + 2) + Metrics::kAreaBytes + Metrics::kVolumeBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        const VelocityGradient gradient = velocity_gradient(g, c, velocity);
        const Real rate = Rate == EddyRate::kWale          ? wale_rate(gradient)
                          : Rate == EddyRate::kSmagorinsky ? strain_rate(gradient)
                          : Rate == EddyRate::kVreman      ? vreman_rate(gradient, gradient)
                                                      : vreman_rate(gradient, changes_along_lines<kDim>(c, velocity));
        const Real value = viscosity(c.slot) = length_squared(c.slot) * rate;
        SKEWFLOW_EACH(n, kDim * kDim) gradients(c.slot, n) = gradient.of[n / kDim][n % kDim];
        return Totals<0, 2>{{value, value * inverse_width_squared(g, c)}};
      });
}

}  // namespace skewflow::kernels
