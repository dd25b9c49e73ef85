#include "layout/ghost_copies.hpp"

#include <algorithm>
#include <stdexcept>

namespace skewflow {
namespace {

// The places in the plan's local lists of the copies from each cell of `rim` to the slot `offset` further on.
// None unless all are there.
std::vector<std::size_t> find_copies(const Layout& layout, const HaloPlan& plan, int patch, const Box& rim,
                                     int offset) {
  std::vector<std::size_t> places;
  bool complete = true;
  for_each_index(rim, [&](const Index3& cell) {
    if (!complete) return;
    const int slot = layout.slot(patch, cell);
    const std::size_t place =
        std::lower_bound(plan.local_to.begin(), plan.local_to.end(), slot + offset) - plan.local_to.begin();
    complete = complete && place < plan.local_to.size() && plan.local_to[place] == slot + offset &&
               plan.local_from[place] == slot;
    places.push_back(place);
  });
  return complete ? places : std::vector<std::size_t>();
}

// A cell has at most one ghost beyond each side that it touches. They all get the same value, so any side serves.
void add_to_lists(const Layout& layout, int from, int to, std::vector<Extent>& boxes, std::vector<int>& ghost_slots) {
  const auto [patch, cell] = layout.place_of(from);
  Extent& e = boxes[patch];
  for (int n = 0; n < 2 * layout.dimensions(); ++n) {
    const Box rim = layer({{}, {e.size[0], e.size[1], e.size[2]}}, side_at(n));
    if (e.ghost_offset[n] != 0 || !rim.contains(cell)) continue;
    if (e.ghost_list[n] < 0) {
      e.ghost_list[n] = static_cast<int>(ghost_slots.size());
      ghost_slots.resize(ghost_slots.size() + rim.count(), -1);
    }
    int& ghost = ghost_slots[e.ghost_list[n] + rim.offset(cell)];
    if (ghost >= 0) continue;
    ghost = to;
    return;
  }
  throw std::logic_error("a cell has more ghosts than sides");
}

}  // namespace

Extents take_ghost_copies(const Layout& layout, HaloPlan& plan) {
  std::vector<Extent> boxes = layout.cells.boxes();
  std::vector<bool> taken(plan.local_to.size());
  for (int p = 0; p < layout.patch_count(); ++p) {
    Extent& e = boxes[p];
    for (int n = 0; n < 2 * layout.dimensions(); ++n) {
      const Side side = side_at(n);
      const int mirror = side.outward() * e.stride[side.axis];
      for (const int offset : {mirror, -mirror * e.size[side.axis]}) {
        if (e.ghost_offset[n] != 0) continue;
        const auto places = find_copies(layout, plan, p, layer(layout.patches[p].cells, side), offset);
        // In a patch that is one cell thick, the opposite side may have taken the same ones.
        if (places.empty() || taken[places[0]]) continue;
        for (const std::size_t place : places) {
          taken[place] = true;
          e.ghost_offset[n] = offset;
        }
      }
    }
  }
  std::vector<int> ghost_slots;
  for (std::size_t n = 0; n < taken.size(); ++n) {
    if (!taken[n]) add_to_lists(layout, plan.local_from[n], plan.local_to[n], boxes, ghost_slots);
  }
  plan.local_from.clear();
  plan.local_to.clear();
  return Extents(std::move(boxes), std::move(ghost_slots));
}

}  // namespace skewflow
