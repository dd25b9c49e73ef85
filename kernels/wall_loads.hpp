// How much the loads on the boundaries change from one outer iteration to the next.
#pragma once

#include "kernels/boundary_ghosts.hpp"

namespace skewflow::kernels {

// The integral of the pressure over the boundaries.
inline PendingSum boundary_pressure(const BoundaryFaces& boundary, const Scalars& p) {
  return reduce_items<Totals<1>>(
      {"boundary pressure", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        return Totals<1>{{0.5 * f.size * (p(f.cell) + p(f.ghost))}};
      });
}

// Stores each face's diffusivity S . grad q - S (p - level), where p may be empty. Returns the sums of the magnitudes
// of those and of their changes.
inline Totals<2> update_loads(const BoundaryFaces& boundary, const Vectors& q, Real diffusivity, const Scalars& p,
                              Real level, const Vectors& loads) {
  const int components = static_cast<int>(q.extent(1));
  const bool has_pressure = p.size() > 0;
  return reduce_items<Totals<2>>(
      {"wall loads", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const Real push = has_pressure ? f.size * (0.5 * (p(f.cell) + p(f.ghost)) - level) : 0;
        Totals<2> totals;
        for (int a = 0; a < components; ++a) {
          const Real load = diffusivity * boundary_flux(f, q, a) - push * f.normal[a];
          totals[0] += math::abs(load);
          totals[1] += math::abs(load - loads(n, a));
          loads(n, a) = load;
        }
        return totals;
      });
}

}  // namespace skewflow::kernels
