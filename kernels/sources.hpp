// Terms that act within each cell: sources from formulas, and the Coriolis force.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/formula.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// The point of a step at which -rate q must be taken for q to fall by exp(-z), z = rate dt. It is 1/2 + z/12 for a mild
// decay, and so of second order, and tends to 1 for a stiff one, which then does not ring.
KOKKOS_FORCEINLINE_FUNCTION double fitted_weight(double z) {
  return z < 0.01 ? 0.5 + z / 12 : 1 / (1 - vector_math::exp(-math::max(z, 0.01))) - 1 / math::max(z, 0.01);
}

// Raises each cell's weight to suit its fastest decay, and turns `decay` from -dS/dq into -dS/dq^{n+1}, where positive.
inline void weigh_decay(const Extents& cells, Real dt, const Scalars& weights, const Vectors& decay) {
  const int components = static_cast<int>(decay.extent(1));
  for_each_cell(
      {"weigh decay", 2 * kRealBytes * (components + 1)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real fastest = 0;
        for (int a = 0; a < components; ++a) fastest = math::max(decay(c.slot, a), fastest);
        const Real weight = weights(c.slot) = math::max(real(fitted_weight(dt * fastest)), weights(c.slot));
        for (int a = 0; a < components; ++a) decay(c.slot, a) = weight * math::max(decay(c.slot, a), 0);
      });
}

// A guess that is extrapolated from a stiff decay overshoots.
inline void hold_stiff_guess(const Extents& cells, const Scalars& weights, const TimeLevels& q) {
  for_each_cell(
      {"hold stiff guess", 4 * kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        q.next(c.slot, 0) = weights(c.slot) > real(0.55) ? q.old(c.slot, 0) : q.next(c.slot, 0);
      });
}

// Component a: source += V values. Returns the work on `field`, that share of the sum, and the work of
// the cells where it is a loss.
template <class Metrics>
Pending<Totals<3>> add_cell_source(const Metrics& g, const Extents& cells, const Scalars& values,
                                   const TimeLevels& field, int a, Real share, const Source& source) {
  return reduce_cells<Totals<3>>(
      {"cell source", 5 * kRealBytes + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real term = g.volume(c) * values(c.slot);
        source.add(c, a, term);
        const Real work = term * field(c.slot, a);
        return Totals<3>{{work, share * term, math::max(-work, 0)}};
      });
}

// The largest acceleration. A force that falls with the velocity gives the fluid at most the speed force / decay.
inline PendingMax largest_acceleration(const Extents& cells, const Scalars& force, const Scalars& decay, Real length) {
  return reduce_cells<Totals<0, 1>>(
      {"largest acceleration", 2 * kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real size = math::abs(force(c.slot));
        const Real rate = math::max(decay(c.slot), 0);
        return Totals<0, 1>{{size * size / (size + length * rate * rate + kTiny)}};
      });
}

// jump = (f_L + f_R) / 2 . (x_R - x_L)
template <int D>
void jumps_of_cell_force(const Extents& cells, const Components<double>& centres, const Vectors& force,
                         const Vectors& jumps) {
  for_each_face<D>(
      {"jumps of a cell force", (8 + 2 * kRealBytes) * D}, cells, KOKKOS_LAMBDA(const Cell& c, int m) {
        double jump = 0;
        SKEWFLOW_EACH(a, D)
          jump += (force(c.slot, a) + force(c.below(m), a)) * (centres(c.slot, a) - centres(c.below(m), a));
        jumps(c.slot, m) = real(0.5 * jump);
      });
}

// Component a of w x u
template <int D, class Vector>
KOKKOS_FORCEINLINE_FUNCTION Real cross_product(const Triple& w, const Vector& u, int slot, int a) {
  const int b = (a + 1) % 3;
  const int c = (a + 2) % 3;
  return (c < D ? w[b] * u(slot, c) : 0) - (b < D ? w[c] * u(slot, b) : 0);
}

// source -= 2 V rotation x u, at n + 1/2. Returns the work, and the force along `direction`.
template <class Metrics>
Pending<Totals<2>> add_coriolis_force(const Metrics& g, const Extents& cells, Triple rotation, const TimeLevels& u,
                                      Triple direction, const Source& source) {
  constexpr int kDim = Metrics::kDim;
  return reduce_cells<Totals<2>>(
      {"coriolis force", 4 * kRealBytes * kDim + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Totals<2> totals;
        SKEWFLOW_EACH(a, kDim) {
          const Real force = -2 * g.volume(c) * cross_product<kDim>(rotation, u, c.slot, a);
          source.add(c, a, force);
          totals[0] += force * u(c.slot, a);
          totals[1] += force * direction[a];
        }
        return totals;
      });
}

KOKKOS_INLINE_FUNCTION bool is_wall_without_pressure_slope(const BoundaryStencil& f) {
  return (f.kind == FaceKind::kWall || f.kind == FaceKind::kSlip) && (f.mirrored_pressure || f.inner == f.cell);
}

// A mirrored pressure cannot balance the force on the half cell at a wall, so the wall bears that. With f = M u,
// source -= half V (n n^T M + M n n^T) u, whose small second part keeps the work zero. Returns the force along
// `direction`.
template <int D>
PendingSum bear_coriolis_force(const BoundaryFaces& boundary, Triple rotation, const TimeLevels& u, Triple direction,
                               const Vectors& source) {
  return reduce_items<Totals<1>>(
      {"coriolis force at walls", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        Totals<1> totals;
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          if (!is_wall_without_pressure_slope(f)) continue;
          Triple turned;  // M n
          Real through = 0;
          Real push = 0;  // n . M u
          for (int a = 0; a < D; ++a) {
            turned[a] =
                -2 * (rotation[(a + 1) % 3] * f.normal[(a + 2) % 3] - rotation[(a + 2) % 3] * f.normal[(a + 1) % 3]);
            through += f.normal[a] * u(f.cell, a);
            push -= turned[a] * u(f.cell, a);
          }
          for (int a = 0; a < D; ++a) {
            const Real force = -f.size * f.size / f.conductance * (push * f.normal[a] + through * turned[a]);
            source(f.cell, a) += force;
            totals[0] += force * direction[a];
          }
        }
        return totals;
      });
}

// r = (1 + w x)^-1 r = (r - w x r + (w . r) w) / (1 + |w|^2)
template <int D>
void invert_rotation(const Extents& cells, Triple w, const Components<float>& r) {
  const Real scale = 1 / (1 + w[0] * w[0] + w[1] * w[1] + w[2] * w[2]);
  for_each_cell(
      {"invert rotation", 8 * D}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real along = 0;
        Triple turned;
        SKEWFLOW_EACH(a, D) {
          along += w[a] * r(c.slot, a);
          turned[a] = r(c.slot, a) - cross_product<D>(w, r, c.slot, a);
        }
        SKEWFLOW_EACH(a, D) r(c.slot, a) = static_cast<float>(scale * (turned[a] + along * w[a]));
      });
}

}  // namespace skewflow::kernels
