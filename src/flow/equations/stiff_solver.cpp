#include "flow/equations/stiff_solver.hpp"

#include "kernels/boundary_fluxes.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {

StiffSolver::StiffSolver(const Mesh& mesh, const Boundaries& boundaries, const TransportedField& field)
    : mesh_(mesh),
      boundaries_(boundaries),
      components_(field.components()),
      has_oblique_slip_(field.is_velocity() && mesh.any_face([](const BoundaryStencil& f) {
        return f.kind == FaceKind::kSlip &&
               std::abs(f.normal[0]) + std::abs(f.normal[1]) + std::abs(f.normal[2]) > 1 + 1e-9;
      })),
      rhs_(mesh.scalars("residual")),
      delta_(new_components<Real>("increment", mesh.layout.slots, has_oblique_slip_ ? components_ : 1)) {
  const std::vector<double> conductances = mesh.face_conductances();
  const auto operator_of = [&](int a) {
    return Conductances{conductances,
                        mesh.dirichlet_conductances([&](int n) { return field.boundaries->dirichlet_share(n, a); })};
  };
  multigrid_.emplace(*mesh.hierarchy, operator_of(0), mesh.direct_mpi);
  for (int a = 1; a < components_; ++a) multigrid_->add_boundary_choice(*mesh.hierarchy, operator_of(a));
  if (!has_oblique_slip_) return;

  // Here a slip wall holds the fluid only over the length on which it turns, as it does hold a smooth velocity.
  const double length = measure_lengths(mesh).length;
  const auto loosely = [&](int n) {
    const BoundaryStencil& face = mesh.boundary.stencils[n];
    if (face.kind != FaceKind::kSlip) return field.boundaries->dirichlet_share(n, {});
    const double curvature = std::abs(face.curvature[0][0] + face.curvature[1][1] + face.curvature[2][2]);
    return std::min(1.0, face.size / face.conductance * (curvature + 2 / length));
  };
  multigrid_->add_boundary_choice(*mesh.hierarchy, {conductances, mesh.dirichlet_conductances(loosely)});
  release_ = mesh.vectors("released increment");
}

void StiffSolver::prepare(const TimeLevels& flux, double tau, const kernels::Diffusivity& diffusivity) {
  const Vectors& coupling = multigrid_->finest().coupling;
  mesh_.with_metrics([&](const auto& g) {
    using Metrics = std::decay_t<decltype(g)>;
    const auto kernel = diffusivity.eddy.size() > 0 ? kernels::convective_coupling<true, Metrics>
                                                    : kernels::convective_coupling<false, Metrics>;
    kernel(g, mesh_.layout.cells, flux, 1 / tau, diffusivity, coupling);
  });
  kernels::close_convective_coupling(boundaries_.faces, flux, coupling);
  multigrid_->update_coupling(diffusivity_ = diffusivity.molecular);
}

PendingMax StiffSolver::solve(const ImplicitSystem& system, double scale, const Vectors& target) {
  const Extents& cells = mesh_.layout.cells;
  PendingMax change;
  const auto add = [&](const Scalars& delta, int a) {
    change += kernels::add_increment(cells, delta, scale, component(target, a));
  };
  for (int a = 0; a < components_; ++a) {
    mesh_.with_metrics([&](const auto& g) {
      kernels::unscale_residual(g, cells, component(system.first, a), system.inverse_diagonal, rhs_);
    });
    multigrid_->use_boundary_choice(a);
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
    with_dimensions(mesh_.dimensions, [&](auto d) {
      kernels::add_held_shear<d.value>(boundaries_.faces, delta_, diffusivity_, a, rhs_);
    });
    multigrid_->cycle(rhs_, component(release_, a));
  }
  kernels::axpby(1.0, flattened(delta_), 1.0, flattened(release_));
}

}  // namespace skewflow
