// The Solver's calls that give the loads on boundaries.
#include "flow/solver_parts.hpp"
#include "kernels/surface_loads.hpp"

namespace skewflow {
namespace {

// Calls use(kernels::FaceLoads).
template <class Use>
void with_face_loads(SolverParts& parts, bool smooth, const Use& use) {
  Flow& flow = parts.flow;
  const Mesh& mesh = flow.mesh;
  const TransportedField& u = flow.state.velocity();
  const TransportedField* temperature = flow.state.find(kTemperature);
  const Scalars pressure = parts.present_pressure(smooth);
  if (parts.surface.size() < mesh.boundary.surface.size())
    parts.surface = to_device<SurfaceStencil>("surface stencils", mesh.boundary.surface);
  if (!mesh.skewed) flow.boundaries.fill_along_boundaries(u.values.next);
  with_dimensions(mesh.dimensions, [&](auto d) {
    use(kernels::FaceLoads<d.value>{flow.boundaries.faces, parts.surface, u.values.next, pressure,
                                    temperature != nullptr ? temperature->values.next : Vectors(),
                                    flow.boundaries.wall_law,
                                    temperature != nullptr ? temperature->boundaries->has_value : Array<int>(),
                                    real(flow.setup.physics.diffusivity())});
  });
}

// The pressure that is solved for is periodic. The mean gradient that drives the flow pushes on the walls too.
Vec3 mean_pressure_gradient(const Flow& flow) {
  const Physics& physics = flow.setup.physics;
  if (!physics.bulk_velocity) return physics.pressure_gradient;
  return (-flow.diagnostics.driving_force / norm(*physics.bulk_velocity)) * *physics.bulk_velocity;
}

}  // namespace

const LoadsOfBoundaries& SolverParts::present_face_loads(const std::vector<int>& boundaries) {
  face_loads.resize(flow.setup.boundaries.size());
  with_face_loads(*this, true, [&](const auto& loads) {
    for (const int boundary : boundaries) {
      const Array<int>& faces = flow.boundaries.faces_of.at(boundary);
      Array<kernels::FaceLoad>& result = face_loads[boundary];
      if (result.size() < faces.size()) result = Array<kernels::FaceLoad>("surface values", faces.size());
      kernels::store_face_loads(loads, faces, result);
    }
  });
  return face_loads;
}

std::vector<BoundaryLoad> Solver::boundary_loads() const {
  const Flow& flow = parts_->flow;
  if (!flow.boundaries.any) return {};
  std::vector<Pending<Totals<9>>> own;
  with_face_loads(*parts_, false, [&](const auto& face_loads) {
    for (const Array<int>& faces : flow.boundaries.faces_of) {
      own.push_back(kernels::sum_face_loads(face_loads, faces, flow.state.flux.next,
                                            to_triple(mean_pressure_gradient(flow)), to_triple(flow.mesh.centroid),
                                            to_triple(flow.setup.output.moment_centre)));
    }
  });
  std::vector<BoundaryLoad> loads;
  for (const Pending<Totals<9>>& pending : own) {
    const Totals<9> totals = pending.get();
    const auto vector = [&](int first) { return Vec3{totals[first], totals[first + 1], totals[first + 2]}; };
    loads.push_back({totals[kernels::kLoadArea], vector(kernels::kLoadForce), vector(kernels::kLoadMoment),
                     totals[kernels::kLoadFlowRate], totals[kernels::kLoadHeatFlow]});
  }
  static_assert(sizeof(BoundaryLoad) == 9 * sizeof(double));
  flow.mesh.ranks.sum(reinterpret_cast<double*>(loads.data()), 9 * loads.size());
  return loads;
}

std::vector<double> Solver::scalar_flows(const std::string& name) const {
  const Flow& flow = parts_->flow;
  const TransportedField& scalar = *flow.state.find(name);
  std::vector<PendingSum> own;
  for (const Array<int>& faces : flow.boundaries.faces_of) {
    own.push_back(kernels::sum_scalar_flux(flow.boundaries.faces, faces, flow.boundaries.wall_law,
                                           flow.state.velocity().values.next, scalar.boundaries->has_value,
                                           scalar.values.next, real(scalar.spec.diffusivity)));
  }
  std::vector<double> flows(own.size());
  for (std::size_t b = 0; b < own.size(); ++b) flows[b] = own[b][0];
  flow.mesh.ranks.sum(flows.data(), flows.size());
  return flows;
}

std::vector<SurfaceFace> Solver::surface_faces(int boundary) const {
  const Mesh& mesh = parts_->flow.mesh;
  std::vector<SurfaceFace> faces;
  for (std::size_t n = 0; n < mesh.boundary.sites.size(); ++n) {
    const BoundarySite& site = mesh.boundary.sites[n];
    const BoundaryStencil& stencil = mesh.boundary.stencils[n];
    if (site.face.boundary != boundary) continue;
    faces.push_back({{mesh.layout.place_of(stencil.cell).first, site.face.cell},
                     site.face.side,
                     dot(site.centre - site.cell_centre, normal_of(stencil))});
  }
  return faces;
}

std::optional<std::vector<SurfaceMean>> Solver::surface_means(int boundary) const {
  return parts_->surface_means ? parts_->surface_means->of(boundary) : std::nullopt;
}

std::vector<SurfaceValue> Solver::surface(int boundary) const {
  const BoundaryGeometry& geometry = parts_->flow.mesh.boundary;
  const auto loads = to_host(parts_->present_face_loads({boundary})[boundary]);
  Kokkos::fence();
  std::vector<SurfaceValue> values;
  for (std::size_t n = 0; n < geometry.sites.size(); ++n) {
    const BoundarySite& site = geometry.sites[n];
    if (site.face.boundary != boundary) continue;
    const kernels::FaceLoad& load = loads(values.size());
    values.push_back({site.block,
                      site.face.cell,
                      site.face.side,
                      site.centre,
                      geometry.stencils[n].size * normal_of(geometry.stencils[n]),
                      load.pressure,
                      {load.shear[0], load.shear[1], load.shear[2]},
                      load.heat_flux});
  }
  return values;
}

}  // namespace skewflow
