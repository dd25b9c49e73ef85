#include "flow/boundaries/boundaries.hpp"

namespace skewflow {

Boundaries::Boundaries(const Case& setup, const Mesh& mesh)
    : faces{to_device<BoundaryStencil>("boundary stencils", mesh.boundary.stencils),
            to_device<int>("boundary cells", mesh.boundary.first_of_cell)},
      outflows(setup, mesh),
      any(!setup.boundaries.empty()),
      has_outflow(mesh.any_face([](const BoundaryStencil& f) { return f.kind == FaceKind::kOutflow; })),
      only_symmetry_planes(!mesh.any_face([](const BoundaryStencil& f) { return !f.symmetry_plane; })),
      extrapolates_pressure(
          mesh.any_face([](const BoundaryStencil& f) { return f.kind != FaceKind::kOutflow && !f.mirrored_pressure; })),
      skewed_(mesh.skewed),
      stencil_halo_(mesh.layout, kFaceGhosts | (mesh.skewed ? kEdgeGhosts : 0U), mesh.direct_mpi, mesh.dimensions),
      boundary_edges_(mesh.layout, kBoundaryEdges, mesh.direct_mpi, mesh.dimensions),
      pressure_halo_(mesh.layout, kFaceGhosts | kSecondLayer, mesh.direct_mpi) {}

void Boundaries::fill_pressure(const Scalars& pressure, Joins joins) {
  if (joins == Joins::kStale) pressure_halo_.exchange(pressure);
  kernels::set_pressure_ghosts(faces, pressure, outflows.pressure);
}

void Boundaries::fill_level_pressure(const Scalars& pressure, Joins joins) {
  if (joins == Joins::kStale) pressure_halo_.exchange(pressure);
  kernels::set_pressure_ghosts(faces, pressure, {}, outflows.has_pressure());
}

}  // namespace skewflow
