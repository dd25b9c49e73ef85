#include "flow/boundaries/boundaries.hpp"

namespace skewflow {

Boundaries::Boundaries(const Case& setup, const Mesh& mesh)
    : faces{to_device<BoundaryStencil>("boundary stencils", mesh.boundary.stencils),
            to_device<int>("boundary cells", mesh.boundary.first_of_cell),
            to_device<BoundaryPlace>("boundary places", mesh.boundary.places)},
      faces_of(list_faces(mesh, setup.boundaries.size())),
      outflows(setup, mesh, faces, faces_of),
      any(!setup.boundaries.empty()),
      has_outflow(mesh.any_face([](const BoundaryStencil& f) { return f.kind == FaceKind::kOutflow; })),
      only_symmetry_planes(!mesh.any_face([](const BoundaryStencil& f) { return !f.symmetry_plane; })),
      extrapolates_pressure(
          mesh.any_face([](const BoundaryStencil& f) { return f.kind != FaceKind::kOutflow && !f.mirrored_pressure; })),
      stencil_halo(mesh.layout, kFaceGhosts | (mesh.skewed ? kEdgeGhosts : 0U), mesh.direct_mpi, mesh.dimensions),
      pressure_halo(mesh.layout, kFaceGhosts | kSecondLayer, mesh.direct_mpi),
      skewed_(mesh.skewed),
      boundary_edges_(mesh.layout, kBoundaryEdges, mesh.direct_mpi, mesh.dimensions) {}

void Boundaries::fill_pressure(const Scalars& pressure, Joins joins) {
  if (joins == Joins::kStale) pressure_halo.exchange(pressure);
  kernels::set_pressure_ghosts(faces, pressure, outflows.pressure);
}

void Boundaries::fill_level_pressure(const Scalars& pressure, Joins joins) {
  if (joins == Joins::kStale) pressure_halo.exchange(pressure);
  kernels::set_pressure_ghosts(faces, pressure, {}, outflows.has_pressure());
}

}  // namespace skewflow
