#include "flow/equations/darcy_correction.hpp"

#include "flow/equations/poisson_operators.hpp"
#include "kernels/implicit_operator.hpp"
#include "kernels/mobility.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {

DarcyCorrection::DarcyCorrection(const Mesh& mesh, const Boundaries& boundaries)
    : mesh_(mesh),
      boundaries_(boundaries),
      multigrid_(*mesh.hierarchy, {mesh.pressure_conductances(), outflow_conductances(mesh)}, mesh.direct_mpi),
      krylov_(mesh.layout),
      halo_(mesh.layout, kFaceGhosts | kMirrored, mesh.direct_mpi),
      mobility_halo_(mesh.layout, kFaceGhosts | kAlongNormal, mesh.direct_mpi),
      mobilities_(mesh.vectors("mobilities")),
      phi_(mesh.scalars("darcy pressure")),
      defect_(mesh.scalars("darcy defect")),
      zeros_(mesh.scalars("zeros")) {}

void DarcyCorrection::prepare(const Vectors& drag, double dt) {
  dt_ = dt;
  const Extents& cells = mesh_.layout.cells;
  for (int m = 0; m < mesh_.dimensions; ++m) {
    kernels::assign_scaled(0.0, zeros_, component(mobilities_, m));
    kernels::add_constant(cells, 1, component(mobilities_, m));
  }
  mesh_.with_metrics([&](const auto& g) { kernels::shorten_by_drag(g, cells, drag, dt, {}, mobilities_); });
  mobility_halo_.exchange(mobilities_);
  const kernels::UnsymmetricStencil& stencil = multigrid_.finest();
  with_dimensions(mesh_.dimensions, [&](auto d) {
    kernels::darcy_coupling<d.value>(cells, boundaries_.faces, stencil.diffusion, mobilities_, stencil.coupling);
  });
  multigrid_.update_coupling(0);
}

void DarcyCorrection::add_solution(const Scalars& pressure) {
  constexpr double kReduction = 0.02;
  constexpr int kMostIterations = 50;
  const Extents& cells = mesh_.layout.cells;
  const kernels::UnsymmetricStencil& stencil = multigrid_.finest();
  halo_.exchange(phi_);
  with_dimensions(mesh_.dimensions,
                  [&](auto d) { kernels::darcy_defect<d.value>(cells, stencil, mobilities_, phi_, defect_); });
  const auto apply = [&](const Scalars& in, const Scalars& out) {
    halo_.exchange(in);
    with_dimensions(mesh_.dimensions, [&](auto d) { kernels::residual<d.value>(stencil, cells, zeros_, in, out); });
    kernels::assign_scaled(-1.0, out, out);
  };
  const auto precondition = [&](const Scalars& in, const Scalars& out) { multigrid_.cycle(in, out); };
  const StoppingRule rule{kReduction, 0, 0, boundaries_.has_outflow ? 0 : 1 / mesh_.cell_count(), kMostIterations};
  krylov_.bicgstab({apply, precondition}, krylov_.measured(defect_), phi_, rule);
  kernels::add_increment(cells, phi_, 1 / dt_, pressure);
}

}  // namespace skewflow
