// The inner solve of a transport equation by multigrid, for stiff diffusion and for the long steps of steady runs.
#pragma once

#include "flow/equations/jacobi_solver.hpp"
#include "flow/state.hpp"
#include "kernels/implicit_operator.hpp"
#include "linear/multigrid.hpp"

namespace skewflow {

class StiffSolver {
 public:
  StiffSolver(const Mesh& mesh, const Boundaries& boundaries, const TransportedField& field);  // collective

  void prepare(const TimeLevels& flux, double dt, double weight,
               const kernels::Diffusivity& diffusivity);  // once a step
  // target += scale * (one V-cycle on the residual). Returns the change on this rank.
  PendingChange solve(const ImplicitSystem& system, double scale, const Vectors& target);

 private:
  std::vector<double> use_cylindrical_frames(const Turn& turn, std::vector<BoundaryStencil>& faces);
  PendingChange solve_components(const Components<float>& first, const Array<float>& inverse_diagonal, double scale,
                                 const Vectors& target);
  void take_decay_of(int a);
  void release_slip_walls();

  const Mesh& mesh_;
  kernels::BoundaryFaces faces_;  // with normals in the frame of the components
  int components_;
  const Vectors& decay_;
  Scalars own_without_decay_;
  double weight_ = 1;
  bool has_oblique_slip_ = false;
  double diffusivity_ = 0;
  std::optional<UnsymmetricMultigrid> multigrid_;
  Scalars rhs_;
  Vectors delta_;  // one component, or all where has_oblique_slip_
  Vectors release_;
  // In a sector only:
  kernels::CylindricalFrames frames_;
  Components<float> turned_first_;
  Vectors turned_step_;
};

}  // namespace skewflow
