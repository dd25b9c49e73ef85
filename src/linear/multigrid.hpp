// One V-cycle of geometric multigrid on a 7-point operator, over all blocks and ranks.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "halo/halo.hpp"
#include "kernels/multigrid.hpp"
#include "layout/hierarchy.hpp"
#include "linear/dense_solver.hpp"

namespace skewflow {

template <class Stencil>
class Multigrid {
 public:
  using Value = typename Stencil::Value;

  // Collective. `conductances` are those of the finest level.
  Multigrid(const Hierarchy& hierarchy, const Conductances& conductances, bool direct_mpi);
  ~Multigrid();

  // x ~ A^-1 b. The ghosts of x are left stale.
  void cycle(const Array<Value>& b, const Array<Value>& x) { cycle(0, b, x); }

  const Stencil& finest() const;

  // Unsymmetric only: the same operator with other Dirichlet boundaries, to switch to by number. The constructor's are
  // number 0.
  void add_boundary_choice(const Hierarchy& hierarchy, Conductances conductances);
  void use_boundary_choice(int number);

  // Unsymmetric only: after finest().coupling has changed, passes it down to the coarser levels.
  void update_coupling(double scale);

 private:
  struct Level;
  void cycle(int level, const Array<Value>& b, const Array<Value>& x);
  void solve_coarsest(const Array<Value>& b, const Array<Value>& x);
  void restrict_to(int level, const Array<Value>& fine, const Array<Value>& coarse, int side = -1);

  int dimensions_;
  std::vector<std::unique_ptr<Level>> levels_;
  std::optional<DenseSolver<Value>> dense_;  // of the coarsest level, if the operator is fixed
};

template <class Value>
using DiffusionMultigrid = Multigrid<kernels::DiffusionStencil<Value>>;
using UnsymmetricMultigrid = Multigrid<kernels::UnsymmetricStencil>;

}  // namespace skewflow
