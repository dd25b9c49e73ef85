#include "grid/joins/shell.hpp"

#include <algorithm>
#include <set>

#include "parallel/gather_values.hpp"

namespace skewflow {

Shell::Shell(const Blocks& all_blocks, const std::vector<Patch>& own_patches, const Communicator& communicator)
    : blocks(all_blocks), ranks(communicator) {
  for (int block = 0; block < blocks.count(); ++block) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const Box cells = layer(blocks.cells(block), side_at(number));
      sides.push_back({block, side_at(number), cells, {}, {}, SideMap(cells, BlockSide::kFree, {})});
    }
  }
  own_of_side.resize(sides.size());
  for (const Patch& patch : own_patches) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const Box cells = overlap(at(patch.block, side_at(number)).cells, patch.cells);
      if (cells.empty()) continue;
      own_of_side[index(patch.block, side_at(number))].push_back(static_cast<int>(own.size()));
      own.push_back({index(patch.block, side_at(number)), cells, blocks.geometry(patch.block, cells)});
    }
  }
  OwnMarks marks;
  for (const OwnSide& part : own) {
    std::vector<int>& of_part = marks.emplace_back();
    for_each_index(part.cells, [&](const Index3& cell) {
      of_part.push_back(is_collapsed(part.geometry, cell, sides[part.index].side) ? BlockSide::kCollapsed
                                                                                  : BlockSide::kFree);
    });
  }
  const std::vector<SideMap> collapsed = share(std::move(marks), BlockSide::kFree);
  for (std::size_t n = 0; n < sides.size(); ++n) sides[n].linked = (sides[n].link = collapsed[n]).rectangles();
}

OwnMarks Shell::own_marks(int background) const {
  OwnMarks marks;
  for (const OwnSide& part : own) marks.emplace_back(part.cells.count(), background);
  return marks;
}

std::vector<SideMap> Shell::share(OwnMarks marks, int background) const {
  struct Rectangle {
    int side = 0;
    Marked marked;
  };
  std::vector<Rectangle> mine;
  for (std::size_t n = 0; n < own.size(); ++n) {
    if (std::all_of(marks[n].begin(), marks[n].end(), [&](int mark) { return mark == background; })) continue;
    for (const Marked& marked : SideMap(own[n].cells, std::move(marks[n])).rectangles()) {
      if (marked.mark != background) mine.push_back({own[n].index, marked});
    }
  }
  std::vector<std::vector<Marked>> of_side(sides.size());
  for (const auto& [side, marked] : gather_values(mine, ranks)) of_side[side].push_back(marked);
  std::vector<SideMap> maps;
  for (std::size_t n = 0; n < sides.size(); ++n) maps.emplace_back(sides[n].cells, background, of_side[n]);
  return maps;
}

std::vector<Join> Shell::joins() const {
  std::vector<Join> all;
  for (const BlockSide& side : sides) {
    for (const auto& [cells, mark] : side.link.rectangles()) {
      if (mark >= 0) all.emplace_back(side.links[mark]).cells = cells;
    }
  }
  return all;
}

void Shell::cut(OwnMarks marks) {
  const std::vector<SideMap> wanted = share(std::move(marks), 0);
  for (const Join& join : joins()) {
    for (const auto& [cells, mark] : wanted[index(join.block, join.side)].rectangles()) {
      Join part = join;
      part.cells = overlap(join.cells, cells);
      if (mark != 0 && !part.cells.empty()) cuts.insert(cuts.end(), {part, reversed(part)});
    }
  }
  std::set<int> changed;
  for (const Join& part : cuts)
    sides[*changed.insert(index(part.block, part.side)).first].linked.push_back({part.cells, BlockSide::kCut});
  for (const int n : changed) sides[n].link = SideMap(sides[n].cells, BlockSide::kFree, sides[n].linked);
}

void Shell::add_links(const std::vector<Join>& found) {
  std::set<int> changed;
  for (const Join& join : gather_values(found, ranks)) {
    BlockSide& side = sides[*changed.insert(index(join.block, join.side)).first];
    side.linked.push_back({join.cells, link_number(side.links, join)});
  }
  for (const int n : changed) sides[n].link = SideMap(sides[n].cells, BlockSide::kFree, sides[n].linked);
}

int link_number(std::vector<Join>& links, const Join& join) {
  const auto known = std::find_if(links.begin(), links.end(), [&](const Join& other) {
    return other.to_block == join.to_block && other.offset == join.offset && other.axis == join.axis &&
           other.sign == join.sign && other.motion.turns_like(join.motion) &&
           (join.motion.turns() || other.motion.shift == join.motion.shift);
  });
  const auto number = static_cast<int>(known - links.begin());
  if (known == links.end()) links.push_back(join);
  return number;
}

Join reversed(const Join& join) {
  Join back;
  back.block = join.to_block;
  back.side = opposite(their_side(join, join.side));
  back.cells = their_cells(join);
  back.to_block = join.block;
  for (int d = 0; d < 3; ++d) {
    back.axis[join.axis[d]] = d;
    back.sign[join.axis[d]] = join.sign[d];
    back.offset[join.axis[d]] = -join.sign[d] * join.offset[d];
  }
  back.motion = join.motion.inverse();
  return back;
}

}  // namespace skewflow
