#include "flow/equations/stiff_solver.hpp"

#include "flow/host_fields.hpp"
#include "kernels/boundary_fluxes.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {

StiffSolver::StiffSolver(const Mesh& mesh, const Boundaries& boundaries, const TransportedField& field)
    : mesh_(mesh),
      faces_(boundaries.faces),
      components_(field.components()),
      decay_(field.decay),
      rhs_(mesh.scalars("residual")) {
  if (decay_.size() > 0) own_without_decay_ = mesh.scalars("own coupling");
  std::vector<BoundaryStencil> faces = mesh.boundary.stencils;
  const std::vector<double> sinks =
      field.is_velocity() && mesh.turn ? use_cylindrical_frames(*mesh.turn, faces) : std::vector<double>();
  const auto is_slip = [&](int n) { return field.is_velocity() && faces[n].kind == FaceKind::kSlip; };
  has_oblique_slip_ = mesh.largest_on_boundary([&](int n) {
    const double* normal = faces[n].normal;
    return is_slip(n) ? std::abs(normal[0]) + std::abs(normal[1]) + std::abs(normal[2]) : 0;
  }) > 1 + 1e-9;
  delta_ = new_components<Real>("increment", mesh.layout.slots, has_oblique_slip_ ? components_ : 1);

  const std::vector<double> conductances = mesh.face_conductances();
  const auto operator_with = [&](bool has_sinks, const std::function<double(int)>& dirichlet_share) {
    Conductances result{conductances, mesh.dirichlet_conductances(dirichlet_share)};
    if (!has_sinks || sinks.empty()) return result;
    result.dirichlet.resize(conductances.size());
    for (std::size_t slot = 0; slot < sinks.size(); ++slot) result.dirichlet[slot] += sinks[slot];
    return result;
  };
  const auto operator_of = [&](int a) {
    return operator_with(a < 2, [&](int n) {
      return is_slip(n) ? kernels::held_share(faces[n], a) : field.boundaries->dirichlet_share(n);
    });
  };
  multigrid_.emplace(*mesh.hierarchy, operator_of(0), mesh.direct_mpi);
  for (int a = 1; a < components_; ++a) multigrid_->add_boundary_choice(*mesh.hierarchy, operator_of(a));
  if (!has_oblique_slip_) return;

  // Here a slip wall holds the fluid only over the length on which it turns, as it does hold a smooth velocity.
  const double length = measure_lengths(mesh).length;
  const auto loosely = [&](int n) {
    const BoundaryStencil& face = mesh.boundary.stencils[n];
    if (face.kind != FaceKind::kSlip) return field.boundaries->dirichlet_share(n);
    const double curvature = std::abs(face.curvature[0][0] + face.curvature[1][1] + face.curvature[2][2]);
    return std::min(1.0, face.size / face.conductance * (curvature + 2 / length));
  };
  multigrid_->add_boundary_choice(*mesh.hierarchy, operator_with(true, loosely));
  release_ = mesh.vectors("released increment");
}

// The V-cycles take one component at a time, and only cylindrical ones are periodic across a sector. Returns the V /
// r^2 that the Laplacian then has for the radial and the azimuthal one.
std::vector<double> StiffSolver::use_cylindrical_frames(const Turn& turn, std::vector<BoundaryStencil>& faces) {
  const Layout& layout = mesh_.layout;
  const Centres centres(mesh_.grid, layout);
  const auto volumes = to_host(cell_volumes(mesh_));
  Kokkos::fence();
  std::vector<double> radial(layout.at(0, components_));
  std::vector<double> sinks(layout.slots);
  layout.for_each_cell([&](int, const Index3&, int slot) {
    const Vec3 outward = turn.frame_at(centres[slot])[0];
    for (int a = 0; a < components_; ++a) radial[layout.at(slot, a)] = outward[a];
    const double radius = dot(outward, centres[slot] - turn.point);
    sinks[slot] = volumes(slot) / std::max(radius * radius, 0.01 * std::pow(volumes(slot), 2.0 / components_));
  });
  frames_ = {mesh_.vectors("radial directions"), to_triple(turn.direction)};
  upload(radial, flattened(frames_.radial));
  for (BoundaryStencil& face : faces) {
    const Vec3 normal = turn.frame_at(centres[face.cell]) * normal_of(face);
    std::copy(normal.begin(), normal.end(), face.normal);
  }
  faces_.stencils = to_device<BoundaryStencil>("cylindrical stencils", faces);
  turned_first_ = new_components<float>("cylindrical residual", layout.slots, components_);
  turned_step_ = mesh_.vectors("cylindrical increment");
  return sinks;
}

void StiffSolver::prepare(const TimeLevels& flux, double dt, double weight, const kernels::Diffusivity& diffusivity) {
  weight_ = weight;
  const Vectors& coupling = multigrid_->finest().coupling;
  mesh_.with_metrics([&](const auto& g) {
    using Metrics = std::decay_t<decltype(g)>;
    const auto kernel = diffusivity.eddy.size() > 0 ? kernels::convective_coupling<true, Metrics>
                                                    : kernels::convective_coupling<false, Metrics>;
    kernel(g, mesh_.layout.cells, flux, 1 / (weight * dt), diffusivity, coupling);
  });
  kernels::close_convective_coupling(faces_, flux, coupling);
  multigrid_->update_coupling(diffusivity_ = diffusivity.molecular);
  if (decay_.size() > 0) kernels::assign_scaled(1.0, component(coupling, 2 * mesh_.dimensions), own_without_decay_);
}

void StiffSolver::take_decay_of(int a) {
  if (decay_.size() == 0) return;
  mesh_.with_metrics([&](const auto& g) {
    kernels::add_decay(g, mesh_.layout.cells, own_without_decay_, component(decay_, a), 1 / weight_,
                       component(multigrid_->finest().coupling, 2 * mesh_.dimensions));
  });
  multigrid_->update_coupling(diffusivity_);
}

PendingChange StiffSolver::solve(const ImplicitSystem& system, double scale, const Vectors& target) {
  if (turned_step_.size() == 0) return solve_components(system.first, system.inverse_diagonal, scale, target);
  return with_dimensions(mesh_.dimensions, [&](auto d) {
    kernels::to_cylindrical<d.value>(mesh_.layout.cells, frames_, system.first, turned_first_, turned_step_);
    solve_components(turned_first_, system.inverse_diagonal, scale, turned_step_);
    return kernels::add_cylindrical<d.value>(mesh_.layout.cells, frames_, turned_step_, target);
  });
}

PendingChange StiffSolver::solve_components(const Components<float>& first, const Array<float>& inverse_diagonal,
                                            double scale, const Vectors& target) {
  const Extents& cells = mesh_.layout.cells;
  PendingChange change;
  const auto add = [&](const Scalars& delta, int a) {
    change += kernels::add_increment(cells, delta, scale, component(target, a));
  };
  for (int a = 0; a < components_; ++a) {
    mesh_.with_metrics(
        [&](const auto& g) { kernels::unscale_residual(g, cells, component(first, a), inverse_diagonal, rhs_); });
    multigrid_->use_boundary_choice(a);
    take_decay_of(a);
    multigrid_->cycle(rhs_, component(delta_, has_oblique_slip_ ? a : 0));
    if (!has_oblique_slip_) add(component(delta_, 0), a);
  }
  if (!has_oblique_slip_) return change;
  release_slip_walls();
  for (int a = 0; a < components_; ++a) add(component(release_, a), a);
  return change;
}

// A slip wall that is oblique to the axes couples the components, which the V-cycles take one by one and so must all
// hold. A second cycle, with loose walls, lets go of the shear that this has built up.
void StiffSolver::release_slip_walls() {
  multigrid_->use_boundary_choice(components_);
  for (int a = 0; a < components_; ++a) {
    kernels::assign_scaled(0.0, rhs_, rhs_);
    with_dimensions(mesh_.dimensions,
                    [&](auto d) { kernels::add_held_shear<d.value>(faces_, delta_, diffusivity_, a, rhs_); });
    take_decay_of(a);
    multigrid_->cycle(rhs_, component(release_, a));
  }
  kernels::axpby(1.0, flattened(delta_), 1.0, flattened(release_));
}

}  // namespace skewflow
