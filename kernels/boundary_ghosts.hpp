// Ghost cells beyond physical boundaries. A ghost holds 2 q_face - q_cell, so the interior kernels need no cases.
#pragma once

#include "kernels/boundary_stencil.hpp"
#include "kernels/loop.hpp"

namespace skewflow::kernels {

struct BoundaryFaces {
  Array<BoundaryStencil> stencils;
  Array<int> first_of_cell;
  Array<BoundaryPlace> places;

  int count() const { return static_cast<int>(stencils.size()); }
  int cell_count() const { return static_cast<int>(first_of_cell.size()) - 1; }
};

constexpr std::size_t kBoundaryBytes = sizeof(BoundaryStencil) + 64;

KOKKOS_FORCEINLINE_FUNCTION bool copies_cell(const BoundaryStencil& f) {
  return f.kind == FaceKind::kOutflow || f.kind == FaceKind::kAxis;
}

// The part of S . grad q that comes from differences along the boundary.
template <class Vector>
KOKKOS_FORCEINLINE_FUNCTION Real flux_from_skew(const BoundaryStencil& f, const Vector& q, int a) {
  return f.cross[0] * (q(f.plus[0], a) - q(f.minus[0], a)) + f.cross[1] * (q(f.plus[1], a) - q(f.minus[1], a));
}

// S . grad q, out of the fluid
template <class Vector>
KOKKOS_FORCEINLINE_FUNCTION Real boundary_flux(const BoundaryStencil& f, const Vector& q, int a) {
  if (f.kind == FaceKind::kOutflow) return 0;
  return 0.5 * f.conductance * (q(f.ghost, a) - q(f.cell, a)) + flux_from_skew(f, q, a);
}

// No flow through the wall and no shear stress: du/dn = (grad n) u along a curved wall.
template <int D>
KOKKOS_FORCEINLINE_FUNCTION Triple slip_velocity(const BoundaryStencil& f, const Vectors& u) {
  Triple inside;
  SKEWFLOW_EACH(a, D) inside[a] = u(f.cell, a) - flux_from_skew(f, u, a) / f.conductance;
  Triple face = inside;
  SKEWFLOW_EACH(pass, 3) {
    Triple turned = inside;
    Real through = 0;
    SKEWFLOW_EACH(a, D) {
      SKEWFLOW_EACH(b, D) turned[a] += f.size / f.conductance * f.curvature[a][b] * face[b];
      through += turned[a] * f.normal[a];
    }
    SKEWFLOW_EACH(a, D) face[a] = turned[a] - through * f.normal[a];
  }
  return face;
}

template <int D>
void set_velocity_ghosts(const BoundaryFaces& boundary, const Vectors& given, const Vectors& u) {
  for_each_item(
      {"velocity ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        Triple face;
        if (f.kind == FaceKind::kSlip) {
          face = slip_velocity<D>(f, u);
        } else {
          SKEWFLOW_EACH(a, D) face[a] = copies_cell(f) ? u(f.cell, a) : given(n, a);
        }
        SKEWFLOW_EACH(a, D) u(f.ghost, a) = 2 * face[a] - u(f.cell, a);
      });
}

// `given` is the value on a face that has one, and the outward gradient on the others.
inline void set_scalar_ghosts(const BoundaryFaces& boundary, const Array<int>& has_value, const Vectors& given,
                              const Vectors& q) {
  for_each_item(
      {"scalar ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const Real to_face = has_value(n) != 0 ? given(n, 0) - q(f.cell, 0)
                                               : (given(n, 0) * f.size - flux_from_skew(f, q, 0)) / f.conductance;
        q(f.ghost, 0) = q(f.cell, 0) + (copies_cell(f) ? 0 : 2 * to_face);
      });
}

// Two layers, such that the stabiliser's flux through a wall is zero. An outflow has its value in `outflow`, or zero
// if that is empty; with `free_outflow` it is extrapolated like a wall.
template <class Value>
void set_pressure_ghosts(const BoundaryFaces& boundary, const Array<Value>& p, const Scalars& outflow = {},
                         bool free_outflow = false) {
  const bool given = outflow.size() > 0;
  for_each_item(
      {"pressure ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const int second = 2 * f.ghost - f.cell;
        const Value own = p(f.cell);
        const Value inner = p(f.inner);
        if (f.kind == FaceKind::kOutflow && !free_outflow) {
          const auto twice_face = static_cast<Value>(given ? 2 * outflow(n) : 0);
          p(f.ghost) = twice_face - own;
          p(second) = twice_face - inner;
        } else {
          p(f.ghost) = f.mirrored_pressure ? own : own + (own - inner);
          p(second) = f.mirrored_pressure ? inner : own + 2 * (own - inner);
        }
      });
}

// dp/dn = u . (grad n) u on a curved slip wall; this is its jump from the cell to the face.
template <int D, class Vector>
KOKKOS_FORCEINLINE_FUNCTION Real centripetal_jump(const BoundaryStencil& f, const Vector& u) {
  Real gradient = 0;
  SKEWFLOW_EACH(a, D)
    SKEWFLOW_EACH(b, D) gradient += u(f.cell, a) * f.curvature[a][b] * u(f.cell, b);
  return f.kind == FaceKind::kSlip && f.mirrored_pressure ? gradient * f.size / f.conductance : 0;
}

// The pressure's ghosts leave out some of what the wall's curvature and the forces add between the cell and the face.
// The scheme applies that on its own, and these two put them into the ghosts of a pressure that is written out.
template <int D>
void add_centripetal_pressure(const BoundaryFaces& boundary, const Vectors& u, const Scalars& p) {
  for_each_item(
      {"centripetal pressure", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        p(f.ghost) += 2 * centripetal_jump<D>(f, u);
      });
}

inline void add_wall_jumps(const BoundaryFaces& boundary, const Scalars& wall_jumps, const Scalars& p) {
  for_each_item(
      {"wall jumps", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        p(f.ghost) += f.outward * wall_jumps(n);
      });
}

// ghost = sign * cell, with one sign for outflows and one for the rest
template <class Value>
void reflect_ghosts(const BoundaryFaces& boundary, int closed_sign, int outflow_sign, const Components<Value>& field) {
  const int components = static_cast<int>(field.extent(1));
  for_each_item(
      {"reflect ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const auto sign = static_cast<Value>(f.kind == FaceKind::kOutflow ? outflow_sign : closed_sign);
        for (int a = 0; a < components; ++a) field(f.ghost, a) = sign * field(f.cell, a);
      });
}

}  // namespace skewflow::kernels
