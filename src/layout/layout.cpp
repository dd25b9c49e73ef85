#include "layout/layout.hpp"

#include <fmt/format.h>

#include <limits>
#include <set>
#include <tuple>
#include <utility>

#include "base/errors.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

// Halo lists address three components with an int.
constexpr std::int64_t kMostSlots = std::numeric_limits<int>::max() / 3;

std::int64_t rounded_up(std::int64_t value, int multiple) { return (value + multiple - 1) / multiple * multiple; }

}  // namespace

Layout::Layout(Topology whole, const Communicator& communicator, int ghost_layers)
    : topology(std::move(whole)), ranks(communicator), patches(topology.patches_of(ranks.rank())) {
  std::int64_t end = 0;
  std::vector<Extent> cell_boxes;
  std::vector<Extent> face_boxes;
  for (const Patch& patch : patches) {
    const Box padded = patch.cells.grown(ghost_layers, ghost_layers, dimensions());
    // Long rows start on a cache line, so that most SIMD loads touch one line.
    const std::int64_t row = rounded_up(padded.size(0), patch.cells.size(0) >= 32 ? 8 : 1);
    const std::int64_t plane = row * padded.size(1);
    const std::int64_t start = rounded_up(end + ghost_layers, 16) - ghost_layers;
    end = start + plane * padded.size(2);
    if (end > kMostSlots) break;

    Extent extent;
    extent.stride[1] = static_cast<int>(row);
    extent.stride[2] = static_cast<int>(plane);
    extent.origin = static_cast<int>(start);
    for (int axis = 0; axis < 3; ++axis) {
      const int ghosts = patch.cells.lo[axis] - padded.lo[axis];
      extent.size[axis] = patch.cells.size(axis);
      extent.origin += ghosts * extent.stride[axis];
      extent.line[axis] = lines + ghosts;
      lines += padded.size(axis);
    }
    cell_boxes.push_back(extent);
    for (int axis = 0; axis < dimensions(); ++axis) ++extent.size[axis];
    face_boxes.push_back(extent);
  }
  cells = Extents(std::move(cell_boxes));
  faces = Extents(std::move(face_boxes));
  if (ranks.max(static_cast<double>(end)) > static_cast<double>(kMostSlots)) {
    throw InputError(fmt::format("a rank would hold more than {} cells; use more ranks", kMostSlots));
  }
  // Components a multiple of 4 kB apart would compete for the same cache sets.
  slots = static_cast<int>(end > 4096 ? rounded_up(end, 1024) + 80 : rounded_up(end, 16));
}

void Layout::add_irregular_sides() {
  const Walk walk(topology);
  std::set<std::tuple<int, Index3, int>> found;
  for_each_rim_cell([&](int p, const Index3& cell, Side side) {
    const Position here{patches[p].block, cell};
    if (Box{{}, topology.blocks[here.block]}.contains(beyond(cell, side))) return;
    for (int n = 0; n < 2 * dimensions(); ++n) {
      if (n / 2 == side.axis || walk.edge(here, side, side_at(n)) != Edge::kIrregular) continue;
      for (const Side at_edge : {side, side_at(n)}) {
        if (walk.has_other_cell_beyond(here, at_edge)) found.emplace(p, cell, side_number(at_edge));
      }
    }
  });
  const int first_spare = slots;
  for (const auto& [patch, cell, side] : found) {
    irregular_sides.push_back({patch, cell, side_at(side), slots});
    slots += 4;
  }
  slots = first_spare + static_cast<int>(rounded_up(slots - first_spare, 16));
}

}  // namespace skewflow
