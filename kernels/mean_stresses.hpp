// The loads of one field on a boundary, cheaply and roughly: enough to see whether they have settled.
#pragma once

#include "kernels/boundary_ghosts.hpp"

namespace skewflow::kernels {

enum StressTotal { kStressForce, kStressMoment = 3, kStressPressure = 6, kStressTotals };
using StressTotals = Totals<kStressTotals>;

// The sums over `faces` of diffusivity S . grad q - S p, of its moment about `centre`, and of |S| p. Here p is `level`
// plus `pressure`, which may be empty.
inline Pending<StressTotals> sum_stresses(const BoundaryFaces& boundary, const Array<int>& faces, const Vectors& q,
                                          Real diffusivity, const Scalars& pressure, Real level, Triple centre) {
  const int components = static_cast<int>(q.extent(1));
  const bool has_pressure = pressure.size() > 0;
  return reduce_items<StressTotals>(
      {"mean stresses", kBoundaryBytes}, static_cast<int>(faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = faces(item);
        const BoundaryStencil& f = boundary.stencils(n);
        const double push = f.size * (level + (has_pressure ? 0.5 * (pressure(f.cell) + pressure(f.ghost)) : 0));
        double force[3] = {};
        double arm[3] = {};
        SKEWFLOW_EACH(a, 3) {
          if (a >= components) continue;
          force[a] = diffusivity * boundary_flux(f, q, a) - push * f.normal[a];
          arm[a] = boundary.places(n).centre[a] - centre[a];
        }
        StressTotals totals;
        SKEWFLOW_EACH(a, 3) {
          totals[kStressForce + a] = force[a];
          totals[kStressMoment + a] = arm[(a + 1) % 3] * force[(a + 2) % 3] - arm[(a + 2) % 3] * force[(a + 1) % 3];
        }
        totals[kStressPressure] = push;
        return totals;
      });
}

}  // namespace skewflow::kernels
