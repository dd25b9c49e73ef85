#include "linear/dense_solver.hpp"

#include <KokkosBlas2_gemv.hpp>

#include "kernels/copy.hpp"
#include "layout/halo_plan.hpp"

namespace skewflow {

template <class Value>
DenseSolver<Value>::DenseSolver(const Layout& layout, const Conductances& conductances) {
  std::vector<int> unknown_at(layout.slots);
  std::vector<int> slots;
  layout.for_each_cell([&](int, const Index3&, int slot) {
    unknown_at[slot] = static_cast<int>(slots.size());
    slots.push_back(slot);
  });
  cells_ = to_device<int>("coarsest cells", slots);
  inverse_ = new_components<Value>("coarsest inverse", slots.size(), slots.size());
  upload(dense_inverse(layout, conductances), flattened(inverse_));
  rhs_ = new_array<Value>("coarsest rhs", slots.size());
  solution_ = new_array<Value>("coarsest solution", slots.size());

  const HaloPlan halo(layout, kFaceGhosts | kMirrored);
  std::vector<int> sources = slots;
  sources.insert(sources.end(), halo.local_from.begin(), halo.local_from.end());
  slots.insert(slots.end(), halo.local_to.begin(), halo.local_to.end());
  for (int& source : sources) source = unknown_at[source];
  sources_ = to_device<int>("coarsest sources", sources);
  slots_ = to_device<int>("coarsest slots", slots);
}

template <class Value>
void DenseSolver<Value>::solve(const Array<Value>& b, const Array<Value>& x) const {
  kernels::copy_indexed("to dense", static_cast<int>(cells_.size()), 1, b.data(), {cells_}, rhs_.data(), {});
  bytes_moved += static_cast<double>(inverse_.size() * sizeof(Value));
  KokkosBlas::gemv("N", Value(1), inverse_, rhs_, Value(0), solution_);
  kernels::copy_indexed("from dense", static_cast<int>(slots_.size()), 1, solution_.data(), {sources_}, x.data(),
                        {slots_});
}

template class DenseSolver<float>;
template class DenseSolver<double>;

}  // namespace skewflow
