// Ghost cells beyond physical boundaries. A ghost holds 2 q_face - q_cell, so the interior kernels need no cases.
#pragma once

#include "kernels/boundary_stencil.hpp"
#include "kernels/loop.hpp"

namespace skewflow::kernels {

struct BoundaryFaces {
  Array<BoundaryStencil> stencils;
  Array<int> first_of_cell;
  Vectors given;  // per face: the velocity, then the temperature or the heat flux

  int count() const { return static_cast<int>(stencils.size()); }
  int cell_count() const { return static_cast<int>(first_of_cell.size()) - 1; }
};

enum GivenColumn { kGivenHeat = 3 };
constexpr std::size_t kBoundaryBytes = sizeof(BoundaryStencil) + 64;

// The part of S . grad q that comes from differences along the boundary.
template <class Vector>
KOKKOS_FORCEINLINE_FUNCTION double flux_from_skew(const BoundaryStencil& f, const Vector& q, int a) {
  return f.cross[0] * (q(f.plus[0], a) - q(f.minus[0], a)) + f.cross[1] * (q(f.plus[1], a) - q(f.minus[1], a));
}

// S . grad q, out of the fluid
template <class Vector>
KOKKOS_FORCEINLINE_FUNCTION double boundary_flux(const BoundaryStencil& f, const Vector& q, int a) {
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
    double through = 0;
    SKEWFLOW_EACH(a, D) {
      SKEWFLOW_EACH(b, D) turned[a] += f.size / f.conductance * f.curvature[a][b] * face[b];
      through += turned[a] * f.normal[a];
    }
    SKEWFLOW_EACH(a, D) face[a] = turned[a] - through * f.normal[a];
  }
  return face;
}

template <int D>
void set_velocity_ghosts(const BoundaryFaces& boundary, const Vectors& u) {
  for_each_item(
      {"velocity ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        Triple face;
        if (f.kind == FaceKind::kSlip) {
          face = slip_velocity<D>(f, u);
        } else {
          SKEWFLOW_EACH(a, D) face[a] = f.kind == FaceKind::kOutflow ? u(f.cell, a) : boundary.given(n, a);
        }
        SKEWFLOW_EACH(a, D) u(f.ghost, a) = 2 * face[a] - u(f.cell, a);
      });
}

inline void set_temperature_ghosts(const BoundaryFaces& boundary, const Vectors& t) {
  for_each_item(
      {"temperature ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const double given = boundary.given(n, kGivenHeat);
        double rise = 0;
        if (f.kind != FaceKind::kOutflow) {
          rise =
              f.fixed_temperature ? given - t(f.cell, 0) : (given * f.size - flux_from_skew(f, t, 0)) / f.conductance;
        }
        t(f.ghost, 0) = t(f.cell, 0) + 2 * rise;
      });
}

// Two layers, such that the stabiliser's flux through a wall is zero. An outflow has p = 0.
template <class Real>
void set_pressure_ghosts(const BoundaryFaces& boundary, bool extrapolated, const Array<Real>& p) {
  for_each_item(
      {"pressure ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const int second = 2 * f.ghost - f.cell;
        const Real own = p(f.cell);
        const Real inner = p(f.inner);
        if (f.kind == FaceKind::kOutflow) {
          p(f.ghost) = -own;
          p(second) = -inner;
        } else {
          p(f.ghost) = extrapolated ? own + (own - inner) : own;
          p(second) = extrapolated ? own + 2 * (own - inner) : inner;
        }
      });
}

// ghost = sign * cell, with one sign for outflows and one for the rest
template <class Real>
void reflect_ghosts(const BoundaryFaces& boundary, int closed_sign, int outflow_sign, const Components<Real>& field) {
  const int components = static_cast<int>(field.extent(1));
  for_each_item(
      {"reflect ghosts", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const auto sign = static_cast<Real>(f.kind == FaceKind::kOutflow ? outflow_sign : closed_sign);
        for (int a = 0; a < components; ++a) field(f.ghost, a) = sign * field(f.cell, a);
      });
}

}  // namespace skewflow::kernels
