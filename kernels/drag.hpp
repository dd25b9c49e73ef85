// What a stiff drag changes in Steps 3 and 4. A pressure moves the fluid for only the share 1 / (1 + drag dt) of a
// step, its mobility.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"
#include "kernels/multigrid.hpp"

namespace skewflow::kernels {

// Along the grid direction m, where each component has a drag of its own.
template <class Metrics>
KOKKOS_FORCEINLINE_FUNCTION Real mobility(const Metrics& g, const Cell& c, int m, const Vectors& drag, Real time) {
  Real mobile = 0;
  Real all = kTiny;
  SKEWFLOW_EACH(a, Metrics::kDim) {
    if (!g.has_area(m, a)) continue;
    const Real area = g.area(c, m, a) + g.area(c.moved(m, 1), m, a);
    mobile += area * area / (1 + time * drag(c.slot, a));
    all += area * area;
  }
  return mobile / all;
}

// values *= the mobility over `time`, times the cell's own in `times` if that is not empty
template <class Metrics>
void shorten_by_drag(const Metrics& g, const Extents& cells, const Vectors& drag, Real time, const Scalars& times,
                     const Vectors& values) {
  const bool is_local = times.size() > 0;
  for_each_cell(
      {"shorten by drag", 3 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, Metrics::kDim)
          values(c.slot, m) *= mobility(g, c, m, drag, is_local ? time * times(c.slot) : time);
      });
}

// The pressure's conductances, each times the mean mobility of its two cells.
template <int D>
void darcy_coupling(const Extents& cells, const BoundaryFaces& boundary, const DiffusionStencil<Real>& free,
                    const Vectors& mobilities, const Vectors& coupling) {
  for_each_cell(
      {"darcy coupling", kRealBytes * (4 * D + 1)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, D) {
          coupling(c.slot, 2 * m) = 0.5F * free.below(c, m) * (mobilities(c.slot, m) + mobilities(c.below(m), m));
          coupling(c.slot, 2 * m + 1) = 0.5F * free.above(c, m) * (mobilities(c.slot, m) + mobilities(c.above(m), m));
        }
        coupling(c.slot, 2 * D) = 0;
      });
  for_each_item(
      {"darcy outflows", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          if (f.kind == FaceKind::kOutflow) coupling(f.cell, 2 * D) += f.conductance * mobilities(f.cell, f.axis);
        }
      });
}

// What the mobile operator leaves of `rhs` at phi. The cross terms are rhs less the free 7-point operator, and they are
// taken to be as mobile as the cell.
template <int D>
void darcy_defect(const Extents& cells, const UnsymmetricStencil& mobile, const Vectors& mobilities, const Scalars& phi,
                  const Scalars& rhs) {
  for_each_cell(
      {"darcy defect", UnsymmetricStencil::bytes(D) + kRealBytes * (D + 3)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real mean = 0;
        SKEWFLOW_EACH(m, D) mean += mobilities(c.slot, m) / D;
        rhs(c.slot) = residual_at<D>(mobile, rhs, phi, c) - mean * residual_at<D>(mobile.diffusion, rhs, phi, c);
      });
}

}  // namespace skewflow::kernels
