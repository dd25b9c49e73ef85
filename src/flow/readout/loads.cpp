// The Solver's calls that give the loads on boundaries.
#include "flow/solver_parts.hpp"
#include "kernels/boundary_fluxes.hpp"

namespace skewflow {
namespace {

// visit(boundary, value, flow rate) for this rank's boundary faces
template <class Visit>
void for_each_surface_value(SolverParts& parts, bool smooth, const Visit& visit) {
  Flow& flow = parts.flow;
  const Mesh& mesh = flow.mesh;
  const TransportedField& u = flow.state.velocity();
  const TransportedField* temperature = flow.state.find(kTemperature);
  const kernels::BoundaryFaces& faces = flow.boundaries.faces;
  const Scalars pressure = parts.present_pressure(smooth);
  if (parts.surface.size() == 0) parts.surface = to_device<SurfaceStencil>("surface stencils", mesh.boundary.surface);
  if (!mesh.skewed) flow.boundaries.fill_along_boundaries(u.values.next);
  const Vectors table("surface values", faces.count(), kernels::kSurfaceColumns);
  with_dimensions(mesh.dimensions, [&](auto d) {
    kernels::surface_values<d.value>(faces, parts.surface, u.values.next, flow.state.flux.next, pressure,
                                     temperature != nullptr ? temperature->values.next : Vectors(), u.spec.diffusivity,
                                     table);
  });
  const auto values = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), table);
  Kokkos::fence();
  for (int n = 0; n < faces.count(); ++n) {
    const BoundaryStencil& face = mesh.boundary.stencils[n];
    const BoundarySite& site = mesh.boundary.sites[n];
    const auto column = [&](int index) { return values(n, index); };
    visit(site.face.boundary,
          SurfaceValue{site.block,
                       site.face.cell,
                       site.face.side,
                       site.centre,
                       face.size * normal_of(face),
                       column(kernels::kSurfacePressure),
                       {column(kernels::kShearX), column(kernels::kShearX + 1), column(kernels::kShearX + 2)},
                       column(kernels::kSurfaceHeatFlux)},
          column(kernels::kSurfaceOutflow));
  }
}

// The pressure that is solved for is periodic. The mean gradient that drives the flow pushes on the walls too.
Vec3 mean_pressure_gradient(const Flow& flow) {
  const Physics& physics = flow.setup.physics;
  if (!physics.bulk_velocity) return physics.pressure_gradient;
  return (-flow.diagnostics.driving_force / norm(*physics.bulk_velocity)) * *physics.bulk_velocity;
}

}  // namespace

std::vector<BoundaryLoad> Solver::boundary_loads() const {
  const Flow& flow = parts_->flow;
  std::vector<BoundaryLoad> loads(flow.setup.boundaries.size());
  if (loads.empty()) return loads;
  const Vec3 gradient = mean_pressure_gradient(flow);
  for_each_surface_value(*parts_, false, [&](int boundary, const SurfaceValue& face, double flow_rate) {
    BoundaryLoad& load = loads[boundary];
    const double size = norm(face.area);
    const Vec3 force =
        (face.pressure + dot(gradient, face.centre - flow.mesh.centroid)) * face.area + size * face.shear;
    load.area += size;
    load.force = load.force + force;
    load.moment = load.moment + cross(face.centre - flow.setup.output.moment_centre, force);
    load.flow_rate += flow_rate;
    load.heat_flow += size * face.heat_flux;
  });
  static_assert(sizeof(BoundaryLoad) == 9 * sizeof(double));
  flow.mesh.ranks.sum(reinterpret_cast<double*>(loads.data()), 9 * loads.size());
  return loads;
}

std::vector<SurfaceValue> Solver::surface(int boundary) const {
  std::vector<SurfaceValue> values;
  for_each_surface_value(*parts_, true, [&](int owner, const SurfaceValue& face, double) {
    if (owner == boundary) values.push_back(face);
  });
  return values;
}

}  // namespace skewflow
