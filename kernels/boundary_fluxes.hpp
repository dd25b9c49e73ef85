// What crosses physical boundaries: diffusion, backflow, and the outflow's correction.
#pragma once

#include "kernels/metrics.hpp"
#include "kernels/wall_law.hpp"

namespace skewflow::kernels {

enum BoundaryTotal { kBoundaryWork, kBoundaryDissipation, kBoundaryForce };

// What fluid carries in through an outflow, less the cell's value that the interior kernel gives it.
// With this value normal convection leaves the cell as it is: a zero gradient, taken upwind.
KOKKOS_FORCEINLINE_FUNCTION Real neutral_backflow(const BoundaryStencil& f, const TimeLevels& q, int a) {
  return 0.5 * (q(f.inner, a) - q(f.cell, a));
}

// Where only boundaries add to the source, the cells along them are all that need clearing.
inline void clear_boundary_cells(const BoundaryFaces& boundary, int components, const Vectors& source) {
  for_each_item(
      {"clear boundary cells", 64}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int a = 0; a < components; ++a) source(boundary.stencils(boundary.first_of_cell(cell)).cell, a) = 0;
      });
}

// source += nu S . grad u, and two terms that keep or remove energy:
// - Fluid that comes back through an outflow carries half the cell's velocity, and so no energy. Where outflows drive
//   the flow (`feeding`), it keeps its normal velocity.
// - A curved slip wall with a mirrored pressure turns the flow along itself.
// Returns the work, the dissipation in the half cells, and the force along `direction`.
template <int D>
Pending<Totals<3>> add_boundary_stresses(const BoundaryFaces& boundary, const TimeLevels& u,
                                         const DiffusedState& diffused, const TimeLevels& flux, const Scalars& pressure,
                                         Real pressure_level, const WallLaw& law, bool feeding, Triple direction,
                                         const Vectors& source) {
  return reduce_items<Totals<3>>(
      {"boundary stresses", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        Totals<3> totals;
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          const Real outflow = f.outward * flux(f.face, f.axis);
          const Real backflow = f.kind == FaceKind::kOutflow ? math::max(-outflow, 0.0) : 0;
          const bool open = f.kind == FaceKind::kInflow || f.kind == FaceKind::kOutflow;
          const bool turning = f.kind == FaceKind::kSlip && f.mirrored_pressure && !f.symmetry_plane;
          const Real centripetal = turning ? centripetal_jump<D>(f, u) : 0;
          // The level of the pressure does no work, but would multiply the net flow that an iteration has left.
          if (open) totals[kBoundaryWork] -= (0.5 * (pressure(f.ghost) + pressure(f.cell)) - pressure_level) * outflow;
          const WallFriction friction = law.friction(f, n, diffused, D);
          Real through = 0;
          Real kept = 0;
          SKEWFLOW_EACH(a, D) {
            through += u(f.cell, a) * f.normal[a];
            if (feeding) kept += (0.5 * u(f.cell, a) + neutral_backflow(f, u, a)) * f.normal[a];
          }
          SKEWFLOW_EACH(a, D) {
            const Real own = u(f.cell, a);
            const Real ghost = u(f.ghost, a);
            const Real face = 0.5 * (own + ghost);
            const Real area = f.size * f.normal[a];
            const Real diffusion = law.viscosity * law.velocity_flux(f, friction, diffused, a);
            const Real carried = backflow * (kept * f.normal[a] - 0.5 * own);
            Real turn = -area * centripetal;
            SKEWFLOW_EACH(b, D) {
              if (turning) turn += f.size * f.size / f.conductance * through * f.curvature[a][b] * u(f.cell, b);
            }
            source(f.cell, a) += diffusion + carried + turn;

            totals[kBoundaryDissipation] += (face - own) * diffusion;
            totals[kBoundaryWork] += face * diffusion + (carried - 0.5 * outflow * ghost) * own;
            if (open) totals[kBoundaryWork] -= 0.5 * area * (pressure(f.ghost) - pressure(f.cell)) * (own - face);
            totals[kBoundaryForce] += direction[a] * (diffusion + turn - outflow * face -
                                                      0.5 * area * (pressure(f.ghost) + pressure(f.cell)));
          }
        }
        return totals;
      });
}

// source += diffusivity S . grad q, and what fluid brings that comes back through an outflow
inline void add_scalar_boundary_fluxes(const BoundaryFaces& boundary, const Array<int>& has_value, const Vectors& given,
                                       const TimeLevels& q, const DiffusedState& diffused, const TimeLevels& flux,
                                       Real diffusivity, const WallLaw& law, const DiffusedState& velocity,
                                       const Vectors& source) {
  const int dimensions = static_cast<int>(velocity.next.extent(1));
  for_each_item(
      {"scalar boundary fluxes", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          const Real backflow = f.kind == FaceKind::kOutflow ? math::max(-f.outward * flux(f.face, f.axis), 0.0) : 0;
          const Real excess = has_value(n) != 0 ? given(n, 0) - q(f.cell, 0) : neutral_backflow(f, q, 0);
          const WallFriction friction = has_value(n) != 0 ? law.friction(f, n, velocity, dimensions) : WallFriction{};
          source(f.cell, 0) += diffusivity * law.scalar_flux(f, n, friction, diffused, diffusivity) + backflow * excess;
        }
      });
}

// The operator of the inner solve holds every component at an oblique slip wall by `held`, a bound on n n^T. A row
// sum gives it.
KOKKOS_INLINE_FUNCTION Real held_share(const BoundaryStencil& f, int a) {
  return math::abs(f.normal[a]) * (math::abs(f.normal[0]) + math::abs(f.normal[1]) + math::abs(f.normal[2]));
}

// Component a of the shear with which that operator wrongly holds back `delta`.
template <int D>
void add_held_shear(const BoundaryFaces& boundary, const Vectors& delta, Real diffusivity, int a,
                    const Scalars& shear) {
  for_each_item(
      {"held shear", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          if (f.kind != FaceKind::kSlip) continue;
          Real held = held_share(f, a) * delta(f.cell, a);
          SKEWFLOW_EACH(b, D) held -= f.normal[a] * f.normal[b] * held_share(f, b) * delta(f.cell, b);
          shear(f.cell) += diffusivity * f.conductance * held;
        }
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
          coupling(f.cell, own) += math::max(-f.outward * flux(f.face, f.axis), 0.0);
        }
      });
}

// F -= S . grad phi at outflows, where phi = 0
template <class Value>
void correct_outflow(const BoundaryFaces& boundary, const Array<Value>& phi, const Vectors& flux) {
  for_each_item(
      {"correct outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow) flux(f.face, f.axis) += f.outward * f.conductance * phi(f.cell);
      });
}

// F -= S . grad p at outflows, for a pressure that is zero in the cells. `pressure` is on the faces, or empty.
inline void subtract_outflow_pressure(const BoundaryFaces& boundary, const Scalars& pressure, const Vectors& flux) {
  for_each_item(
      {"outflow pressure", kBoundaryBytes}, static_cast<int>(pressure.size()), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow) flux(f.face, f.axis) -= f.outward * f.conductance * pressure(n);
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

inline void add_outflow_speed(const BoundaryFaces& boundary, Real speed, const Vectors& flux) {
  for_each_item(
      {"balance outflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        if (f.kind == FaceKind::kOutflow) flux(f.face, f.axis) += f.outward * f.size * speed;
      });
}

}  // namespace skewflow::kernels
