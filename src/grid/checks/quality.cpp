#include "grid/checks/quality.hpp"

#include <algorithm>
#include <cmath>
#include <mutex>
#include <tuple>
#include <utility>

#include "grid/faces.hpp"
#include "grid/in_parallel.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

constexpr int kSlabPlanes = 32;

double ratio(double a, double b) { return std::max(a, b) / std::min(a, b); }

// The measures of a box of one block's cells.
class BoxQuality {
 public:
  BoxQuality(const Grid& grid, int block, const Box& cells)
      : known_(overlap(cells.grown(1, 1, grid.dimensions()), grid.blocks().cells(block))),
        geometry_(grid.geometry(block, known_)) {
    for (Join join : grid.topology().joins) {
      join.cells = overlap(join.cells, cells);
      if (join.block != block || join.cells.empty()) continue;
      neighbours_.emplace_back(join, grid.geometry(join.to_block, their_cells(join)));
    }
  }

  Vec3 centre(const Index3& cell) const { return geometry_.centre(cell); }

  std::array<double, 3> operator()(const Index3& cell) const {
    std::array<Vec3, 3> edges{};
    Vec3 lengths{};
    double cosine = 0;
    double aspect_ratio = 1;
    double stretching = 1;
    for (int d = 0; d < geometry_.dimensions; ++d) {
      edges[d] = cell_edge(geometry_, cell, d);
      lengths[d] = norm(edges[d]);
      for (int e = 0; e < d; ++e) {
        cosine = std::max(cosine, std::abs(dot(edges[d], edges[e])) / (lengths[d] * lengths[e]));
        aspect_ratio = std::max(aspect_ratio, ratio(lengths[d], lengths[e]));
      }
      for (const Index3& next : {moved(cell, d, -1), moved(cell, d, 1)}) {
        if (known_.contains(next))
          stretching = std::max(stretching, ratio(lengths[d], norm(cell_edge(geometry_, next, d))));
      }
    }
    for (const auto& [join, theirs] : neighbours_) {
      if (!join.cells.contains(cell)) continue;
      const Vec3 edge = cell_edge(theirs, join.map(beyond(cell, join.side)), join.axis[join.side.axis]);
      stretching = std::max(stretching, ratio(lengths[join.side.axis], norm(edge)));
    }
    return {std::asin(std::min(cosine, 1.0)) * 180 / M_PI, aspect_ratio, stretching};
  }

 private:
  Box known_;
  CellGeometry geometry_;
  std::vector<std::pair<Join, CellGeometry>> neighbours_;
};

// Calls visit(quality, plane) for each plane of constant k, on several threads.
template <class Visit>
void for_each_plane(const Grid& grid, const Patch& patch, const Visit& visit) {
  const auto planes = [&](int k, int count) {
    return overlap(patch.cells, {{0, 0, k}, {patch.cells.hi[0], patch.cells.hi[1], k + count}});
  };
  for (int k = patch.cells.lo[2]; k < patch.cells.hi[2]; k += kSlabPlanes) {
    const Box slab = planes(k, kSlabPlanes);
    const BoxQuality quality(grid, patch.block, slab);
    in_parallel(slab.size(2), [&](std::int64_t n) { visit(quality, planes(k + static_cast<int>(n), 1)); });
  }
}

// Of equal cells the first wins, on any number of ranks.
void keep_worse(WorstCell& worst, const WorstCell& other) {
  if (std::tie(other.value, worst.block, worst.cell) > std::tie(worst.value, other.block, other.cell)) worst = other;
}

}  // namespace

std::array<WorstCell, 3> worst_cells(const Grid& grid, const Communicator& ranks) {
  using Worst = std::array<WorstCell, 3>;
  const auto merge = [](Worst& worst, const Worst& part) {
    for (int measure = 0; measure < 3; ++measure) keep_worse(worst[measure], part[measure]);
  };
  Worst worst;
  std::mutex merging;
  ranks.together([&] {
    for (const Patch& patch : grid.patches()) {
      for_each_plane(grid, patch, [&](const BoxQuality& quality, const Box& plane) {
        Worst in_plane;
        for_each_index(plane, [&](const Index3& cell) {
          const std::array<double, 3> values = quality(cell);
          for (int measure = 0; measure < 3; ++measure) {
            if (values[measure] < in_plane[measure].value) continue;
            keep_worse(in_plane[measure], {values[measure], patch.block, cell, quality.centre(cell)});
          }
        });
        const std::lock_guard lock(merging);
        merge(worst, in_plane);
      });
    }
  });
  for (const Worst& of_rank : gather_values<Worst>({worst}, ranks)) merge(worst, of_rank);
  return worst;
}

HostField quality_field(const Grid& grid, Measure measure) {
  HostField field;
  for (const Patch& patch : grid.patches()) {
    std::vector<double> values(patch.cells.count());
    for_each_plane(grid, patch, [&](const BoxQuality& quality, const Box& plane) {
      for_each_index(plane, [&](const Index3& cell) {
        values[patch.cells.offset(cell)] = quality(cell)[static_cast<int>(measure)];
      });
    });
    field.push_back({patch.cells, std::move(values)});
  }
  return field;
}

}  // namespace skewflow
