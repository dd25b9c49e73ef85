// Vorticity and the Q criterion, from differences along the grid lines. Velocity and position are differenced alike,
// so a linear field is exact on any grid.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// Continues a field across boundaries by the parabola through three cells, which makes the wall cell's difference
// one-sided and of second order. A plane of symmetry, and a block with fewer cells across, keep their ghosts.
// `from` needs two layers of ghosts across joins.
inline void extrapolate_ghosts(const BoundaryFaces& boundary, const Vectors& from, const Vectors& field) {
  const int components = static_cast<int>(field.extent(1));
  for_each_item(
      {"extrapolate ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.symmetry_plane || !f.three_deep) return;
        for (int a = 0; a < components; ++a)
          field(f.ghost, a) = 3 * (from(f.cell, a) - from(f.inner, a)) + from(2 * f.inner - f.cell, a);
      });
}

enum Derived { kVorticityX, kQCriterion = 3 };

// grad u = sum du/dxi_m grad xi_m, and Q = -(du_a / dx_b) (du_b / dx_a) / 2
template <int D>
void derived_field(const Extents& cells, const Vectors& x, const Vectors& u, int which, const Scalars& result) {
  for_each_cell(
      {"derived field", 2 * kRealBytes * D + kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real tangent[3][3] = {{0, 0, 0}, {0, 0, 0}, {0, 0, 1}};
        SKEWFLOW_EACH(m, D)
          SKEWFLOW_EACH(a, D) tangent[m][a] = x(c.above(m), a) - x(c.below(m), a);
        const auto cofactor = [&](int m, int b) {
          return tangent[(m + 1) % 3][(b + 1) % 3] * tangent[(m + 2) % 3][(b + 2) % 3] -
                 tangent[(m + 1) % 3][(b + 2) % 3] * tangent[(m + 2) % 3][(b + 1) % 3];
        };
        Real jacobian = 0;
        SKEWFLOW_EACH(b, D) jacobian += tangent[0][b] * cofactor(0, b);
        VelocityGradient gradient;
        SKEWFLOW_EACH(m, D) {
          SKEWFLOW_EACH(a, D) {
            const Real difference = (u(c.above(m), a) - u(c.below(m), a)) / jacobian;
            SKEWFLOW_EACH(b, D) gradient.of[a][b] += difference * cofactor(m, b);
          }
        }
        Real value = 0;
        SKEWFLOW_EACH(a, 3)
          SKEWFLOW_EACH(b, 3) value -= 0.5F * gradient.of[a][b] * gradient.of[b][a];
        SKEWFLOW_EACH(a, 3) value = which == kVorticityX + a ? gradient.vorticity(a) : value;
        result(c.slot) = value;
      });
}

}  // namespace skewflow::kernels
