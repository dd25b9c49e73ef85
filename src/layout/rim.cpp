#include "layout/rim.hpp"

#include <algorithm>

namespace skewflow {
namespace {

// For each patch, a bit for each side that needs a rim.
std::vector<unsigned> sides_that_send(const Layout& layout, const HaloPlan& plan, int depth) {
  std::vector<unsigned> sides(layout.patches.size());
  // A cell in a corner could lie in the rim of any of its sides, so those with one side decide first.
  for (const bool in_corners : {false, true}) {
    for (const int sent : plan.send) {
      const auto [patch, cell] = layout.place_of(sent % layout.slots);
      unsigned near = 0;
      for (int m = 0; m < layout.dimensions(); ++m) {
        if (cell[m] < depth) near |= 1U << (2 * m);
        if (cell[m] >= layout.cells[patch].size[m] - depth) near |= 2U << (2 * m);
      }
      const unsigned all_but_first = near & (near - 1);
      if ((sides[patch] & near) == 0 && (in_corners || all_but_first == 0)) sides[patch] |= near - all_but_first;
    }
  }
  return sides;
}

void move_start(Extent& e, int axis, int by) {
  e.origin += by * e.stride[axis];
  e.line[axis] += by;
  e.size[axis] -= by;
}

}  // namespace

RimAndInterior part_at_rim(const Layout& layout, const HaloPlan& plan, int depth) {
  const std::vector<unsigned> sides = sides_that_send(layout, plan, depth);
  std::vector<Extent> rim;
  std::vector<Extent> interior;
  for (int p = 0; p < layout.patch_count(); ++p) {
    Extent rest = layout.cells[p];
    for (int n = 2 * layout.dimensions() - 1; n >= 0 && rest.count() > 0; --n) {  // long rows first
      if ((sides[p] >> n & 1U) == 0) continue;
      const Side side = side_at(n);
      const int thickness = std::min(depth, rest.size[side.axis]);
      Extent& slab = rim.emplace_back(rest);
      if (side.high) {
        move_start(slab, side.axis, rest.size[side.axis] -= thickness);
      } else {
        slab.size[side.axis] = thickness;
        move_start(rest, side.axis, thickness);
      }
    }
    if (rest.count() > 0) interior.push_back(rest);
  }
  return {Extents(std::move(rim)), Extents(std::move(interior))};
}

}  // namespace skewflow
