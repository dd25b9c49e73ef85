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

  void prepare(const TimeLevels& flux, double tau, const kernels::Diffusivity& diffusivity);  // once a step
  // target += scale * (one V-cycle on the residual). Returns the largest change on this rank.
  PendingMax solve(const ImplicitSystem& system, double scale, const Vectors& target);

 private:
  void release_slip_walls();

  const Mesh& mesh_;
  const Boundaries& boundaries_;
  int components_;
  bool has_oblique_slip_;
  double diffusivity_ = 0;
  std::optional<UnsymmetricMultigrid> multigrid_;
  Scalars rhs_;
  Vectors delta_;  // one component, or all where has_oblique_slip_
  Vectors release_;
};

}  // namespace skewflow
