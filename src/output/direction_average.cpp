#include "output/direction_average.hpp"

#include <utility>
#include <vector>

namespace skewflow {

DirectionAverage::DirectionAverage(const Topology& topology, const std::array<bool, 3>& directions, HostField volumes,
                                   const Communicator& ranks)
    : topology_(topology), directions_(directions), volumes_(std::move(volumes)), ranks_(ranks) {}

Box DirectionAverage::representatives(Box cells) const {
  for (int axis = 0; axis < 3; ++axis) {
    if (directions_[axis]) cells.hi[axis] = 1;
  }
  return cells;
}

HostField DirectionAverage::operator()(HostField field) const {
  if (!averages_any()) return field;
  const std::vector<Patch> patches = topology_.patches_of(ranks_.rank());
  for (int block = 0; block < static_cast<int>(topology_.blocks.size()); ++block) {
    const Box remaining = representatives({{}, topology_.blocks[block]});
    std::vector<double> sums(2 * remaining.count());  // pairs of sum(V f) and sum(V)
    const auto for_each_cell = [&](auto visit) {
      for (std::size_t patch = 0; patch < patches.size(); ++patch) {
        if (patches[patch].block != block) continue;
        for_each_index(patches[patch].cells, [&](const Index3& cell) {
          Index3 kept = cell;
          for (int axis = 0; axis < 3; ++axis) kept[axis] *= directions_[axis] ? 0 : 1;
          visit(field[patch].values[field[patch].box.offset(cell)], volumes_[patch](cell),
                &sums[2 * remaining.offset(kept)]);
        });
      }
    };
    for_each_cell([](double value, double volume, double* sum) {
      sum[0] += volume * value;
      sum[1] += volume;
    });
    ranks_.sum(sums.data(), sums.size());
    for_each_cell([](double& value, double /*volume*/, const double* sum) { value = sum[0] / sum[1]; });
  }
  return field;
}

}  // namespace skewflow
