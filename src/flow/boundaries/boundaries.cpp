#include "flow/boundaries/boundaries.hpp"

namespace skewflow {
namespace {

// The flow in the first cells is too poorly resolved to obey the law (Kawai and Larsson 2012), so it is read in the
// third. A patch is at least two cells thick, so that one is at worst a ghost.
Array<kernels::WallSample> find_wall_samples(const Case& setup, const Mesh& mesh) {
  if (std::none_of(setup.boundaries.begin(), setup.boundaries.end(), std::mem_fn(&Boundary::wall_model))) return {};
  const Centres centres(mesh.grid, mesh.layout);
  std::vector<kernels::WallSample> samples(mesh.boundary.sites.size());
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const BoundarySite& site = mesh.boundary.sites[n];
    const BoundaryStencil& f = mesh.boundary.stencils[n];
    if (f.kind != FaceKind::kWall || !setup.boundaries[site.face.boundary].wall_model) continue;
    const auto height_of = [&](int slot) { return dot(site.centre - centres[slot], normal_of(f)); };
    int slot = f.three_deep ? 2 * f.inner - f.cell : f.inner;
    if (height_of(slot) < height_of(f.cell)) slot = f.cell;  // the grid line has curled back
    samples[n] = {slot, height_of(slot), height_of(f.cell)};
  }
  return to_device<kernels::WallSample>("wall samples", samples);
}

}  // namespace

Boundaries::Boundaries(const Case& setup, const Mesh& mesh)
    : faces{to_device<BoundaryStencil>("boundary stencils", mesh.boundary.stencils),
            to_device<int>("boundary cells", mesh.boundary.first_of_cell),
            to_device<BoundaryPlace>("boundary places", mesh.boundary.places)},
      faces_of(list_faces(mesh, setup.boundaries.size())),
      wall_law{find_wall_samples(setup, mesh), real(setup.physics.viscosity())},
      outflows(setup, mesh, faces, faces_of),
      any(!setup.boundaries.empty()),
      has_outflow(mesh.any_face([](const BoundaryStencil& f) { return f.kind == FaceKind::kOutflow; })),
      only_symmetry_planes(
          !mesh.any_face([](const BoundaryStencil& f) { return !f.symmetry_plane || !f.mirrored_pressure; })),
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
