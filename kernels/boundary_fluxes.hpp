// What crosses physical boundaries: diffusion, backflow, the outflow's correction, and the loads on surfaces.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

enum BoundaryTotal { kBoundaryWork, kBoundaryDissipation, kBoundaryForce };

// source += nu S . grad q. Where fluid comes back through an outflow it carries half the cell's value, and so no
// energy. For the momentum equation, returns the work, the dissipation in the half cells, and the force along
// `direction`.
template <int N>
Totals<3> add_boundary_fluxes(const BoundaryFaces& boundary, const TimeLevels& q, const TimeLevels& flux,
                              const Scalars& pressure, double diffusivity, double reference, Triple direction,
                              const Vectors& source) {
  return reduce_items<Totals<3>>(
      {"boundary fluxes", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        Totals<3> totals;
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          const double outflow = f.outward * flux(f.face, f.axis);
          const double backflow = f.kind == FaceKind::kOutflow && outflow < 0 ? 0.5 * outflow : 0;
          const bool open = f.kind == FaceKind::kInflow || f.kind == FaceKind::kOutflow;
          SKEWFLOW_EACH(a, N) {
            const double own = q(f.cell, a);
            const double ghost = q(f.ghost, a);
            const double face = 0.5 * (own + ghost);
            const double diffusion = diffusivity * boundary_flux(f, q, a);
            source(f.cell, a) += diffusion + backflow * (own - reference);

            const double area = f.size * f.normal[a];
            totals[kBoundaryDissipation] += (face - own) * diffusion;
            totals[kBoundaryWork] += face * diffusion + (backflow * own - 0.5 * outflow * ghost) * own;
            if (open) totals[kBoundaryWork] -= 0.5 * area * (pressure(f.ghost) * own + pressure(f.cell) * ghost);
            totals[kBoundaryForce] +=
                direction[a] * (diffusion - outflow * face - 0.5 * area * (pressure(f.ghost) + pressure(f.cell)));
          }
        }
        return totals;
      });
}

// Multigrid sees no neighbour beyond a boundary: what flows in joins the cell's own term.
inline void close_convective_coupling(const BoundaryFaces& boundary, const TimeLevels& flux, const Vectors& coupling) {
  const int own = static_cast<int>(coupling.extent(1)) - 1;
  for_each_item(
      {"close coupling", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          coupling(f.cell, 2 * f.axis + (f.outward > 0 ? 1 : 0)) = 0;
          coupling(f.cell, own) += larger(-f.outward * flux(f.face, f.axis), 0.0);
        }
      });
}

// F -= S . grad phi at outflows, where phi = 0
template <class Real>
void correct_outflow(const BoundaryFaces& boundary, const Array<Real>& phi, const Vectors& flux) {
  for_each_item(
      {"correct outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow) flux(f.face, f.axis) += f.outward * f.conductance * phi(f.cell);
      });
}

// The net flux out of the domain, and the area of the outflows.
inline Totals<2> net_outflow(const BoundaryFaces& boundary, const Vectors& flux) {
  return reduce_items<Totals<2>>(
      {"net outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        return Totals<2>{{f.outward * flux(f.face, f.axis), f.kind == FaceKind::kOutflow ? f.size : 0}};
      });
}

inline void add_outflow_speed(const BoundaryFaces& boundary, double speed, const Vectors& flux) {
  for_each_item(
      {"balance outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow) flux(f.face, f.axis) += f.outward * f.size * speed;
      });
}

enum SurfaceColumn { kShearX, kSurfacePressure = 3, kSurfaceHeatFlux, kSurfaceOutflow, kSurfaceColumns };

// The fluid's stress on each face. On a wall, (grad u)^T n = -(grad n) u. `temperature` may be empty.
template <int D>
void surface_values(const BoundaryFaces& boundary, const Vectors& u, const Vectors& flux, const Scalars& pressure,
                    const Vectors& temperature, double viscosity, const Vectors& result) {
  const bool heated = temperature.size() > 0;
  for_each_item(
      {"surface values", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const bool wall = f.kind == FaceKind::kWall || f.kind == FaceKind::kSlip;
        SKEWFLOW_EACH(a, D) {
          double strain = boundary_flux(f, u, a) / f.size;
          SKEWFLOW_EACH(b, D) strain -= wall ? 0.5 * f.curvature[a][b] * (u(f.cell, b) + u(f.ghost, b)) : 0;
          result(n, kShearX + a) = -viscosity * strain;
        }
        result(n, kSurfacePressure) = 0.5 * (pressure(f.cell) + pressure(f.ghost));
        result(n, kSurfaceHeatFlux) = heated ? boundary_flux(f, temperature, 0) / f.size : 0;
        result(n, kSurfaceOutflow) = f.outward * flux(f.face, f.axis);
      });
}

}  // namespace skewflow::kernels
