#include "flow/terms/dynamic_constant.hpp"

#include "kernels/dynamic_model.hpp"
#include "kernels/noise.hpp"

namespace skewflow {

DynamicConstant::DynamicConstant(const TermContext& context, const std::array<bool, 3>& directions)
    : context_(context), products_(new_components<Real>("germano products", context.mesh.layout.slots, 2)) {
  if (directions[0] || directions[1] || directions[2]) {
    group_cells(directions);
  } else {
    blurred_ = new_components<Real>("blurred products", context.mesh.layout.slots, 2);
    halo_.emplace(context.mesh.layout, kFaceGhosts | kMirrored, context.mesh.direct_mpi);
  }
}

// As in the statistics, each block is averaged on its own.
void DynamicConstant::group_cells(const std::array<bool, 3>& directions) {
  const Layout& layout = context_.mesh.layout;
  const auto without_directions = [&](Index3 index, int value) {
    for (int m = 0; m < 3; ++m) index[m] = directions[m] ? value : index[m];
    return index;
  };
  std::vector<Box> remaining;
  std::vector<int> first_group{0};
  for (const Index3& cells : layout.topology.blocks)
    first_group.push_back(first_group.back() +
                          static_cast<int>(remaining.emplace_back(Box{{}, without_directions(cells, 1)}).count()));

  const auto volumes = to_host(cell_volumes(context_.mesh));
  Kokkos::fence();
  std::vector<int> group_of(layout.slots);
  std::vector<int> groups;
  std::vector<int> places;
  std::vector<double> weights;
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    const int block = layout.patches[p].block;
    group_of[slot] = first_group[block] + static_cast<int>(remaining[block].offset(without_directions(cell, 0)));
    for (int n = 0; n < 2; ++n) {
      groups.push_back(2 * group_of[slot] + n);
      places.push_back(static_cast<int>(layout.at(slot, n)));
      weights.push_back(volumes(slot));
    }
  });
  groups_ = GroupMeans(groups, weights, 2 * first_group.back(), context_.mesh.ranks, places);
  group_of_ = to_device<int>("groups of cells", group_of);
}

void DynamicConstant::fit(const DiffusedState& velocity, const Vectors& gradients, const Scalars& width_squared,
                          const Scalars& length_squared) {
  constexpr int kBlurs = 6;  // in 3D their standard deviation is one cell
  const Extents& cells = context_.mesh.layout.cells;
  context_.mesh.with_metrics(
      [&](const auto& g) { kernels::germano_products(g, cells, velocity, gradients, width_squared, products_); });
  if (!halo_)
    return kernels::dynamic_length(cells, kernels::PairOfGroup{group_of_, groups_.of(flattened(products_))},
                                   width_squared, length_squared);
  for (int pass = 0; pass < kBlurs; ++pass) {
    for (int n = 0; n < 2; ++n) halo_->exchange(component(products_, n));  // one by one, as they are no vector
    with_dimensions(context_.mesh.dimensions, [&](auto d) { kernels::blur<d.value, 2>(cells, products_, blurred_); });
    std::swap(products_, blurred_);
  }
  kernels::dynamic_length(cells, products_, width_squared, length_squared);
}

}  // namespace skewflow
