#include "sampling/sampler.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "grid/faces.hpp"
#include "parallel/gather_values.hpp"
#include "sampling/locate.hpp"
#include "sampling/stencil.hpp"

namespace skewflow {
namespace {

struct Share {
  std::size_t point = 0;
  WeightedPlace weighted;
};

std::vector<std::vector<Location>> locate_all(const Grid& grid, const Sample& sample, const Communicator& ranks) {
  std::vector<Vec3> points = sample.points;
  for (Vec3& point : points) point[2] = grid.dimensions() == 2 ? 0 : point[2];
  std::vector<std::vector<Location>> locations = locate(grid, points, ranks);
  for (std::size_t n = 0; n < points.size(); ++n) {
    if (!locations[n].empty()) continue;
    throw InputError(
        fmt::format("{}: point {} of '{}', {}, is outside the domain. Move it into the fluid or onto a boundary.",
                    sample.place, n + 1, sample.name, point_text(points[n], grid.dimensions())));
  }
  return locations;
}

// Negative if another rank has the cell.
int own_patch(const Grid& grid, int block, const Index3& cell) {
  const std::vector<Patch>& patches = grid.patches();
  const auto found = std::find_if(patches.begin(), patches.end(), [&](const Patch& patch) {
    return patch.block == block && patch.cells.contains(cell);
  });
  return found == patches.end() ? -1 : static_cast<int>(found - patches.begin());
}

}  // namespace

Sampler::Sampler(const Grid& grid, const Sample& sample, const Communicator& ranks)
    : ranks_(ranks), point_count_(sample.points.size()) {
  const std::vector<std::vector<Location>> locations = locate_all(grid, sample, ranks);
  const auto keep_if_own = [&](const Share& share) {
    const Walker& place = share.weighted.place;
    const int patch = own_patch(grid, place.block, place.cell);
    if (patch < 0) return false;
    cells_.push_back({patch, place.cell});
    if (place.face) cells_.push_back({patch, beyond(place.cell, *place.face)});  // a face is the mean of cell and ghost
    for (std::size_t n = terms_.size(); place.motion.turns() && n < cells_.size(); ++n)
      rotations_.emplace_back(n, place.motion.rotation);
    terms_.resize(cells_.size(), {share.point, (place.face ? 0.5 : 1) * share.weighted.weight});
    return true;
  };
  std::vector<Share> for_others;
  ranks.together([&] {
    for (const std::vector<Location>& of_point : locations) {
      for (const Location& location : of_point) {
        if (own_patch(grid, location.block, location.cell) < 0) continue;
        for (WeightedPlace weighted : interpolation_weights(grid, location)) {
          weighted.weight /= static_cast<double>(of_point.size());
          if (!keep_if_own({location.index, weighted})) for_others.push_back({location.index, weighted});
        }
      }
    }
  });
  for (const Share& share : gather_values(for_others, ranks)) keep_if_own(share);
}

void Sampler::turn(const std::array<double*, 3>& in_cells) const {
  for (const auto& [n, rotation] : rotations_) {
    const Vec3 turned = rotation * Vec3{in_cells[0][n], in_cells[1][n], in_cells[2][n]};
    for (int a = 0; a < 3; ++a) in_cells[a][n] = turned[a];
  }
}

std::vector<double> Sampler::operator()(const double* in_cells) const {
  std::vector<double> values(point_count_);
  for (std::size_t n = 0; n < terms_.size(); ++n) values[terms_[n].point] += terms_[n].weight * in_cells[n];
  ranks_.sum(values.data(), values.size());
  return values;
}

}  // namespace skewflow
