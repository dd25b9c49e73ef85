// The exact solve on the coarsest level, which every rank holds whole.
#pragma once

#include "kernels/views.hpp"
#include "layout/hierarchy.hpp"

namespace skewflow {

template <class Value>
class DenseSolver {
 public:
  DenseSolver(const Layout& layout, const Conductances& conductances);

  // x = A^-1 b, with its face ghosts.
  void solve(const Array<Value>& b, const Array<Value>& x) const;

 private:
  Components<Value> inverse_;
  Array<Value> rhs_, solution_;
  Array<int> cells_;            // the slot of each unknown
  Array<int> sources_, slots_;  // for the cells and their ghosts: the unknown, and where it goes
};

}  // namespace skewflow
