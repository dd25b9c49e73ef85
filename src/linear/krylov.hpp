// Device-resident iterative solvers. They know an operator and a preconditioner, and nothing of fluids.
#pragma once

#include <functional>

#include "kernels/loop.hpp"
#include "layout/layout.hpp"

namespace skewflow {

// out = map(in). An operator may fill the ghosts of `in`; a solution's ghosts are then valid too.
template <class Value>
using LinearMap = std::function<void(const Array<Value>& in, const Array<Value>& out)>;

template <class Value>
struct LinearSystem {
  LinearMap<Value> apply;
  LinearMap<Value> precondition;
};

struct StoppingRule {
  double norm = 0;    // of the right-hand side
  double target = 0;  // for the residual's norm
  int most_iterations = 0;
};

struct Outcome {
  int iterations = 0;
  double residual = 0;
};

// All solvers start from x = 0.
template <class Value>
class Krylov {
 public:
  explicit Krylov(const Layout& layout);

  // Two reductions an iteration. b serves as the shadow residual, and is overwritten after a breakdown.
  Outcome bicgstab(const LinearSystem<Value>& system, const Array<Value>& b, const Array<Value>& x,
                   const StoppingRule& rule);

  // Flexible conjugate gradients, for a symmetric operator and a nearly symmetric preconditioner.
  Outcome conjugate_gradients(const LinearSystem<Value>& system, const Array<Value>& b, const Array<Value>& x,
                              const StoppingRule& rule);

  // x += omega M (b - A x). omega is 1 unless that would barely shrink the residual, or grow it.
  Outcome relax(const LinearSystem<Value>& system, const Array<Value>& b, const Array<Value>& x,
                const StoppingRule& rule);

  double norm(const Array<Value>& x) const;

 private:
  Totals<5> dots(const Array<Value>& x, const Array<Value>& y, const Array<Value>& z) const;

  Extents cells_;
  Communicator ranks_;
  Array<Value> r_, p_, v_, y_, t_;
};

}  // namespace skewflow
