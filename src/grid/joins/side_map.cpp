#include "grid/joins/side_map.hpp"

#include <algorithm>
#include <utility>

#include "grid/faces.hpp"

namespace skewflow {

SideMap::SideMap(const Box& cells, std::vector<int> marks) : pieces_{{}, cells.sizes()}, marks_(std::move(marks)) {
  for (int axis = 0; axis < 3; ++axis) {
    for (int index = cells.lo[axis]; index <= cells.hi[axis]; ++index) cuts_[axis].push_back(index);
  }
}

SideMap::SideMap(const Box& cells, int background, const std::vector<Marked>& rectangles) {
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<int>& cuts = cuts_[axis] = {cells.lo[axis], cells.hi[axis]};
    for (const Marked& marked : rectangles) cuts.insert(cuts.end(), {marked.cells.lo[axis], marked.cells.hi[axis]});
    std::sort(cuts.begin(), cuts.end());
    cuts.erase(std::unique(cuts.begin(), cuts.end()), cuts.end());
    pieces_.hi[axis] = static_cast<int>(cuts.size()) - 1;
  }
  marks_.assign(pieces_.count(), background);
  for (const Marked& marked : rectangles)
    for_each_index(pieces_of(marked.cells), [&](const Index3& piece) { marks_[pieces_.offset(piece)] = marked.mark; });
}

Index3 SideMap::piece_of(const Index3& cell) const {
  Index3 piece{};
  for (int axis = 0; axis < 3; ++axis) {
    const std::vector<int>& cuts = cuts_[axis];
    piece[axis] = static_cast<int>(std::upper_bound(cuts.begin(), cuts.end(), cell[axis]) - cuts.begin()) - 1;
  }
  return piece;
}

Box SideMap::pieces_of(const Box& box) const { return box_between(piece_of(box.lo), piece_of(last_index(box))); }

bool SideMap::any_is(const Box& box, int mark) const {
  bool found = false;
  for_each_index(pieces_of(box), [&](const Index3& piece) { found |= marks_[pieces_.offset(piece)] == mark; });
  return found;
}

bool SideMap::all_are(const Box& box, int mark) const {
  bool alike = true;
  for_each_index(pieces_of(box), [&](const Index3& piece) { alike &= marks_[pieces_.offset(piece)] == mark; });
  return alike;
}

std::vector<Marked> SideMap::rectangles() const {
  std::vector<Marked> all;
  std::vector<bool> is_covered(marks_.size());
  for_each_index(pieces_, [&](const Index3& corner) {
    if (is_covered[pieces_.offset(corner)]) return;
    Marked& marked = all.emplace_back(Marked{{}, marks_[pieces_.offset(corner)]});
    Box box = box_of(corner);
    for (int axis = 0; axis < 3; ++axis) {
      for (bool alike = true; alike && box.hi[axis] < pieces_.hi[axis];) {
        const Box wider{box.lo, moved(box.hi, axis, 1)};
        for_each_index(layer(wider, {axis, true}), [&](const Index3& piece) {
          alike &= !is_covered[pieces_.offset(piece)] && marks_[pieces_.offset(piece)] == marked.mark;
        });
        if (alike) box = wider;
      }
      marked.cells.lo[axis] = cuts_[axis][box.lo[axis]];
      marked.cells.hi[axis] = cuts_[axis][box.hi[axis]];
    }
    for_each_index(box, [&](const Index3& piece) { is_covered[pieces_.offset(piece)] = true; });
  });
  return all;
}

}  // namespace skewflow
