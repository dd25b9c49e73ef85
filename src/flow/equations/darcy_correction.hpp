// Against a stiff drag it takes far more pressure to move the fluid than Step 4 supposes. This finds the rest, from the
// 7-point equation with each face's mobility. Without it the outer iteration would take drag dt rounds.
#pragma once

#include "flow/boundaries/boundaries.hpp"
#include "kernels/copy.hpp"
#include "linear/krylov.hpp"
#include "linear/multigrid.hpp"

namespace skewflow {

// Every call is collective.
class DarcyCorrection {
 public:
  DarcyCorrection(const Mesh& mesh, const Boundaries& boundaries);

  void prepare(const Vectors& drag, double dt);

  // phi is Step 4's solution for `rhs`.
  template <class Value>
  void add(const Array<Value>& phi, const Array<Value>& rhs, const Scalars& pressure) {
    kernels::convert(phi, phi_);
    kernels::convert(rhs, defect_);
    add_solution(pressure);
  }

 private:
  void add_solution(const Scalars& pressure);

  const Mesh& mesh_;
  const Boundaries& boundaries_;
  UnsymmetricMultigrid multigrid_;
  Krylov<Real> krylov_;
  Halo halo_, mobility_halo_;
  Vectors mobilities_;
  Scalars phi_, defect_, zeros_;
  double dt_ = 0;
};

}  // namespace skewflow
