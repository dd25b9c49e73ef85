// What the fluid exerts on the boundaries, for output.
#pragma once

#include "kernels/wall_law.hpp"

namespace skewflow::kernels {

struct FaceLoad {
  Triple shear;
  Real pressure = 0;
  Real heat_flux = 0;
};

// The fluid's stress on a face, with (grad u)^T n = grad_s (u . n) - (grad n) u - n div_s u from the velocity along
// the boundary.
template <int D>
struct FaceLoads {
  BoundaryFaces boundary;
  Array<SurfaceStencil> surface;
  Vectors u;
  Scalars pressure;
  Vectors temperature;  // may be empty
  WallLaw law;
  Array<int> has_temperature;
  Real diffusivity;

  KOKKOS_FORCEINLINE_FUNCTION FaceLoad operator()(int n) const {
    const BoundaryStencil& f = boundary.stencils(n);
    const SurfaceStencil& s = surface(n);
    const bool wall = f.kind == FaceKind::kWall || f.kind == FaceKind::kSlip;
    const auto on_face = [&](int cell, int a) { return 0.5 * (u(cell, a) + u(cell + f.ghost - f.cell, a)); };
    const WallFriction friction = law.friction(f, n, u, D);
    FaceLoad load;
    SKEWFLOW_EACH(a, D) {
      Real strain = law.velocity_flux(f, friction, u, a) / f.size;
      SKEWFLOW_EACH(b, D) {
        if (wall) strain -= f.curvature[a][b] * on_face(f.cell, b);
        SKEWFLOW_EACH(t, D - 1) {
          const Real difference = on_face(s.plus[t], b) - on_face(s.minus[t], b);
          strain += ((wall ? 0 : s.dual[t][a] * f.normal[b]) - f.normal[a] * s.dual[t][b]) * difference;
        }
      }
      load.shear[a] = -law.viscosity * strain;
    }
    load.pressure = 0.5 * (pressure(f.cell) + pressure(f.ghost));
    if (temperature.extent(0) > 0)
      load.heat_flux =
          law.scalar_flux(f, n, has_temperature(n) != 0 ? friction : WallFriction{}, temperature, diffusivity) / f.size;
    return load;
  }
};

template <int D>
void store_face_loads(const FaceLoads<D>& loads, const Array<int>& faces, const Array<FaceLoad>& result) {
  for_each_item(
      {"surface values", kBoundaryBytes}, static_cast<int>(faces.size()),
      KOKKOS_LAMBDA(int item) { result(item) = loads(faces(item)); });
}

enum LoadTotal { kLoadArea, kLoadForce, kLoadMoment = 4, kLoadFlowRate = 7, kLoadHeatFlow };

// A mean pressure gradient pushes too; it is zero at `centroid`.
template <int D>
Pending<Totals<9>> sum_face_loads(const FaceLoads<D>& loads, const Array<int>& faces, const Vectors& flux,
                                  Triple gradient, Triple centroid, Triple moment_centre) {
  return reduce_items<Totals<9>>(
      {"boundary loads", kBoundaryBytes}, static_cast<int>(faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = faces(item);
        const BoundaryStencil& f = loads.boundary.stencils(n);
        const double* centre = loads.boundary.places(n).centre;
        const FaceLoad load = loads(n);
        double pressure = load.pressure;
        SKEWFLOW_EACH(a, 3) pressure += gradient[a] * (centre[a] - centroid[a]);
        Totals<9> totals{{f.size}};
        SKEWFLOW_EACH(a, 3) totals[kLoadForce + a] = f.size * (pressure * f.normal[a] + load.shear[a]);
        SKEWFLOW_EACH(a, 3) {
          const int b = (a + 1) % 3;
          const int c = (a + 2) % 3;
          totals[kLoadMoment + a] = (centre[b] - moment_centre[b]) * totals[kLoadForce + c] -
                                    (centre[c] - moment_centre[c]) * totals[kLoadForce + b];
        }
        totals[kLoadFlowRate] = f.outward * flux(f.face, f.axis);
        totals[kLoadHeatFlow] = f.size * load.heat_flux;
        return totals;
      });
}

// The integral of S . grad q, as the wall model has it where there is one.
inline PendingSum sum_scalar_flux(const BoundaryFaces& boundary, const Array<int>& faces, const WallLaw& law,
                                  const Vectors& u, const Array<int>& has_value, const Vectors& q, Real diffusivity) {
  const int dimensions = static_cast<int>(u.extent(1));
  return reduce_items<Totals<1>>(
      {"scalar flow", kBoundaryBytes}, static_cast<int>(faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = faces(item);
        const BoundaryStencil& f = boundary.stencils(n);
        return Totals<1>{{law.scalar_flux(f, n, has_value(n) != 0 ? law.friction(f, n, u, dimensions) : WallFriction{},
                                          q, diffusivity)}};
      });
}

}  // namespace skewflow::kernels
