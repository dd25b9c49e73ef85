#include "layout/layout.hpp"

#include <fmt/format.h>

#include <limits>
#include <utility>

#include "base/errors.hpp"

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

}  // namespace skewflow
