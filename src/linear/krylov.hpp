// Device-resident iterative solvers. They know an operator and a preconditioner, and nothing of fluids.
#pragma once

#include <functional>

#include "kernels/loop.hpp"
#include "layout/layout.hpp"

namespace skewflow {

// out = map(in). An operator may fill the ghosts of `in`; a solution's ghosts are then valid too.
template <class Real>
using LinearMap = std::function<void(const Array<Real>& in, const Array<Real>& out)>;

template <class Real>
struct LinearSystem {
  LinearMap<Real> apply;
  LinearMap<Real> precondition;
};

struct Goal {
  double norm = 0;    // of the right-hand side
  double target = 0;  // for the residual's norm
  int most_iterations = 0;
};

struct Outcome {
  int iterations = 0;
  double residual = 0;
};

// All solvers start from x = 0.
template <class Real>
class Krylov {
 public:
  explicit Krylov(const Layout& layout);

  // Two reductions an iteration. b serves as the shadow residual, and is overwritten after a breakdown.
  Outcome bicgstab(const LinearSystem<Real>& system, const Array<Real>& b, const Array<Real>& x, const Goal& goal);

  // Flexible conjugate gradients, for a symmetric operator and a nearly symmetric preconditioner.
  Outcome conjugate_gradients(const LinearSystem<Real>& system, const Array<Real>& b, const Array<Real>& x,
                              const Goal& goal);

  // x += omega M (b - A x). omega is 1 unless that would barely shrink the residual, or grow it.
  Outcome relax(const LinearSystem<Real>& system, const Array<Real>& b, const Array<Real>& x, const Goal& goal);

  double norm(const Array<Real>& x) const;

 private:
  Totals<5> dots(const Array<Real>& x, const Array<Real>& y, const Array<Real>& z) const;

  Extents cells_;
  Communicator ranks_;
  Array<Real> r_, p_, v_, y_, t_;
};

}  // namespace skewflow
