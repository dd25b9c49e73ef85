// Device-resident iterative solvers. They know an operator and a preconditioner, and nothing of fluids.
#pragma once

#include <array>
#include <functional>

#include "kernels/bicgstab.hpp"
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

using kernels::StoppingRule;

// The right-hand side, with the RhsTotals of this rank. A solver may overwrite it.
template <class Value>
struct Rhs {
  Array<Value> values;
  Pending<Totals<3>> totals;  // of the last reduction that was launched
};

struct Outcome {
  int iterations = 0;
  double residual = 0;
  double start = 0;  // the norm of the right-hand side
};

// All solvers start from x = 0.
template <class Value>
class Krylov {
 public:
  explicit Krylov(const Layout& layout);

  Rhs<Value> measured(const Array<Value>& b) const;

  // On one rank the scalars stay on the device. The host first waits after as many half iterations as the last solve
  // of the same `turn` took, and then once an iteration; the result does not depend on that. MPI needs the host for
  // each of the two sums of an iteration.
  Outcome bicgstab(const LinearSystem<Value>& system, const Rhs<Value>& b, const Array<Value>& x,
                   const StoppingRule& rule, int turn = 0);

  // Flexible conjugate gradients, for a symmetric operator and a nearly symmetric preconditioner.
  Outcome conjugate_gradients(const LinearSystem<Value>& system, const Rhs<Value>& rhs, const Array<Value>& x,
                              const StoppingRule& rule);

  // x += omega M (b - A x). omega is 1 unless that would barely shrink the residual, or grow it.
  Outcome relax(const LinearSystem<Value>& system, const Rhs<Value>& rhs, const Array<Value>& x,
                const StoppingRule& rule);

 private:
  Totals<5> dots(const Array<Value>& x, const Array<Value>& y, const Array<Value>& z) const;
  kernels::SolveStart begin(const Rhs<Value>& b, const Array<Value>& x, const StoppingRule& rule) const;
  void advance_over_ranks(const Pending<Totals<5>>& own, const Rhs<Value>* first, const StoppingRule& rule);

  Extents cells_, slots_;
  Communicator ranks_;
  Array<Value> r_, p_, v_, y_, t_;
  Array<kernels::BicgstabState> state_;
  PinnedArray<kernels::BicgstabState> state_on_host_;
  std::array<int, 4> expected_halves_{2, 2, 2, 2};  // by turn
};

}  // namespace skewflow
