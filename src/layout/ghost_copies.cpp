#include "layout/ghost_copies.hpp"

#include <algorithm>

namespace skewflow {
namespace {

// The places in the plan's local lists of the copies from each cell of `rim` to the slot `offset` further on.
// None unless all are there.
std::vector<std::size_t> find_copies(const Layout& layout, const HaloPlan& plan, int patch, const Box& rim,
                                     int offset) {
  std::vector<std::size_t> places;
  bool complete = true;
  for_each_index(rim, [&](const Index3& cell) {
    const int slot = layout.slot(patch, cell);
    const std::size_t place =
        std::lower_bound(plan.local_to.begin(), plan.local_to.end(), slot + offset) - plan.local_to.begin();
    complete = complete && place < plan.local_to.size() && plan.local_to[place] == slot + offset &&
               plan.local_from[place] == slot;
    places.push_back(place);
  });
  return complete ? places : std::vector<std::size_t>();
}

}  // namespace

Extents take_ghost_copies(const Layout& layout, HaloPlan& plan) {
  Extents cells = layout.cells;
  std::vector<bool> taken(plan.local_to.size());
  for (int p = 0; p < layout.patch_count(); ++p) {
    Extent& e = cells[p];
    for (int n = 0; n < 2 * layout.dimensions(); ++n) {
      const Side side = side_at(n);
      const int mirror = side.outward() * e.stride[side.axis];
      for (const int offset : {mirror, -mirror * e.size[side.axis]}) {
        if (e.ghost_copy[n] != 0) continue;
        for (const std::size_t place : find_copies(layout, plan, p, layer(layout.patches[p].cells, side), offset)) {
          taken[place] = true;
          e.ghost_copy[n] = offset;
        }
      }
    }
  }
  for (std::vector<int>* list : {&plan.local_from, &plan.local_to}) {
    std::size_t kept = 0;
    for (std::size_t n = 0; n < taken.size(); ++n) {
      if (!taken[n]) (*list)[kept++] = (*list)[n];
    }
    list->resize(kept);
  }
  return cells;
}

}  // namespace skewflow
