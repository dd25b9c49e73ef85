// Forces that act through their line integrals from cell to cell, like a pressure gradient.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// jump = vector . (x_R - x_L)
template <int D>
void linear_jumps(const Extents& cells, const Vectors& centres, Triple vector, const Vectors& jumps) {
  for_each_face<D>(
      {"linear jumps", 2 * kRealBytes * D}, cells, KOKKOS_LAMBDA(const Cell& c, int m) {
        Real jump = 0;
        SKEWFLOW_EACH(a, D) jump += vector[a] * (centres(c.slot, a) - centres(c.below(m), a));
        jumps(c.slot, m) = jump;
      });
}

// defect = slope - G (slope . x): what a linear pressure leaves of a uniform force in the cells.
template <class Metrics>
void gradient_defect(const Metrics& g, const Extents& cells, const Components<double>& centres, Triple slope,
                     const Vectors& defect) {
  for_each_cell(
      {"gradient defect", 16 * Metrics::kDim + Metrics::kAreaBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Triple left = slope;
        for (int m = 0; m < Metrics::kDim; ++m) {
          double below = 0;
          double above = 0;
          for (int b = 0; b < Metrics::kDim; ++b) {
            below += slope[b] * (centres(c.slot, b) - centres(c.below(m), b));
            above += slope[b] * (centres(c.above(m), b) - centres(c.slot, b));
          }
          for (int a = 0; a < Metrics::kDim; ++a) {
            if (g.has_area(m, a))
              left[a] -= real(0.5 * (g.area(c, m, a) * below + g.area(c.moved(m, 1), m, a) * above) / g.volume(c));
          }
        }
        for (int a = 0; a < Metrics::kDim; ++a) defect(c.slot, a) = left[a];
      });
}

// jump = (T_face - reference) b . (x_R - x_L), of which `unit_jumps` is the last factor
template <int D>
void buoyancy_jumps(const Extents& cells, const TimeLevels& temperature, Real reference, const Vectors& unit_jumps,
                    const Vectors& jumps) {
  for_each_face<D>(
      {"buoyancy jumps", 2 * kRealBytes * D + 2 * kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c, int m) {
        jumps(c.slot, m) =
            (0.5F * (temperature(c.slot, 0) + temperature(c.below(m), 0)) - reference) * unit_jumps(c.slot, m);
      });
}

// The jumps across boundaries must be closed as the pressure is: zero where that is mirrored, and the last one inside
// where it is extrapolated. An outflow keeps the true jump, unless it is `free_outflow`. What that takes from
// each goes to `wall_jumps`, if that is not empty.
inline void close_jumps(const BoundaryFaces& boundary, const Vectors& jumps, const Scalars& wall_jumps,
                        bool free_outflow = false) {
  const bool keeps = wall_jumps.size() > 0;
  for_each_item(
      {"close jumps", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow && !free_outflow) return;
        const bool flat = f.mirrored_pressure || f.inner == f.cell;
        const Real closed = flat ? 0 : jumps(f.face + f.inner - f.cell, f.axis);
        if (keeps) wall_jumps(n) = jumps(f.face, f.axis) - closed;
        jumps(f.face, f.axis) = closed;
      });
}

// The flux that the pressure's jumps leave of the hydrostatic ones, without cross terms.
template <class Metrics>
void hydrostatic_flux(const Metrics& g, const Extents& cells, const BoundaryFaces& boundary, const Vectors& jumps,
                      const Scalars& pressure, const Vectors& flux) {
  for_each_face<Metrics::kDim>(
      {"hydrostatic flux", 2 * kRealBytes * Metrics::kDim + kRealBytes + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        flux(c.slot, m) =
            pressure_conductance(g, c, m) * (jumps(c.slot, m) - (pressure(c.slot) - pressure(c.below(m))));
      });
  for_each_item(
      {"hydrostatic outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind != FaceKind::kOutflow) return;
        flux(f.face, f.axis) =
            0.5F * f.conductance * (jumps(f.face, f.axis) - f.outward * (pressure(f.ghost) - pressure(f.cell)));
      });
}

// source += sum S jumps / 2: V G applied to the jumps, so that a hydrostatic pressure cancels it exactly. Returns the
// work, and the force along `direction`.
template <class Metrics>
Pending<Totals<2>> add_jump_force(const Metrics& g, const Extents& cells, const Vectors& jumps,
                                  const TimeLevels& velocity, Triple direction, const Source& source) {
  return reduce_cells<Totals<2>>(
      {"jump force", 5 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Totals<2> totals;
        SKEWFLOW_EACH(a, Metrics::kDim) {
          Real force = 0;
          SKEWFLOW_EACH(m, Metrics::kDim) {
            if (!g.has_area(m, a)) continue;
            force += 0.5F * (g.area(c, m, a) * jumps(c.slot, m) + g.area(c.moved(m, 1), m, a) * jumps(c.above(m), m));
          }
          source.add(c, a, force);
          totals[0] += force * velocity(c.slot, a);
          totals[1] += force * direction[a];
        }
        return totals;
      });
}

}  // namespace skewflow::kernels
