#include "grid/joins/joins.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "grid/joins/face_matcher.hpp"

namespace skewflow {
namespace {

struct ShellFace {
  const BlockSide* on = nullptr;
  Index3 cell{};

  Vec3 centre() const { return on->centre(cell); }
};

// The free face at the other end of the grid line that starts at a free face, through any joins.
ShellFace far_end(const Shell& shell, ShellFace face) {
  while (true) {
    const BlockSide& far = shell.at(face.on->block, opposite(face.on->side));
    face.cell[far.side.axis] = far.cells.lo[far.side.axis];
    if (far.is_free(face.cell)) return {&far, face.cell};
    const Join& link = far.link_of(face.cell);
    face = {&shell.at(link.to_block, opposite(their_side(link, far.side))), link.map(beyond(face.cell, far.side))};
  }
}

Vec3 shift_between(const Vec3& from, const Vec3& to) {
  Vec3 shift = to - from;
  const double round_off = 1e-14 * std::max(largest_component(from), largest_component(to));
  for (double& component : shift) component = std::abs(component) < round_off ? 0 : component;
  return shift;
}

// One shift must serve all the free faces of a side. It comes from the first grid line that crosses the whole domain.
void link_periodic_side(const Shell& shell, const BlockSide& side, const std::vector<bool>& reserved,
                        FaceMatcher& matcher) {
  bool done = std::any_of(side.links.begin(), side.links.end(), [](const Join& link) { return link.shift != Vec3{}; });
  for_each_index(side.cells, [&](const Index3& cell) {
    if (done || !side.is_free(cell)) return;
    const ShellFace end = far_end(shell, {&side, cell});
    done = !reserved[shell.index(end.on->block, end.on->side)];
    if (done) matcher.link_faces(shift_between(end.centre(), side.centre(cell)), reserved);
  });
}

void check_periodic_side(const Blocks& blocks, const Shell& shell, const BlockSide& side) {
  const auto name = [&](const ShellFace& face) {
    return fmt::format("{} of {}, at {}", blocks.side_name(face.on->block, face.on->side),
                       blocks.cell_name(face.on->block, face.cell), point_text(face.centre(), blocks.dimensions));
  };
  for_each_index(side.cells, [&](const Index3& cell) {
    if (!side.is_free(cell)) return;
    throw InputError(fmt::format(
        "{}: the periodic sides do not match: face {}, and face {}, are not joined by one shift of the whole side. "
        "Periodic sides must be translations of each other, or coincide.",
        blocks.list[side.block].place, name({&side, cell}), name(far_end(shell, {&side, cell}))));
  });
}

// Covers the linked faces with rectangles, each grown as far as it goes.
void add_rectangles(const BlockSide& side, std::vector<Join>& joins) {
  std::vector<int> left = side.link;
  for_each_index(side.cells, [&](const Index3& corner) {
    const int link = left[side.cells.offset(corner)];
    if (link == BlockSide::kFree) return;
    Box box = box_of(corner);
    for (int axis = 0; axis < 3; ++axis) {
      for (bool alike = true; alike && box.hi[axis] < side.cells.hi[axis];) {
        const Box wider{box.lo, moved(box.hi, axis, 1)};
        for_each_index(layer(wider, {axis, true}),
                       [&](const Index3& cell) { alike &= left[side.cells.offset(cell)] == link; });
        if (alike) box = wider;
      }
    }
    for_each_index(box, [&](const Index3& cell) { left[side.cells.offset(cell)] = BlockSide::kFree; });
    joins.push_back(side.links[link]);
    joins.back().cells = box;
  });
}

}  // namespace

std::vector<Join> find_joins(const Blocks& blocks, const std::vector<bool>& reserved, Shell& shell) {
  FaceMatcher matcher(blocks, shell);
  matcher.link_faces({}, std::vector<bool>(shell.sides.size(), false));
  const auto is_periodic = [&](const BlockSide& side) {
    return blocks.list[side.block].periodic[side.side.axis] && !reserved[shell.index(side.block, side.side)];
  };
  for (const BlockSide& side : shell.sides) {
    if (is_periodic(side)) link_periodic_side(shell, side, reserved, matcher);
  }
  for (const BlockSide& side : shell.sides) {
    if (is_periodic(side)) check_periodic_side(blocks, shell, side);
  }
  std::vector<Join> joins;
  for (const BlockSide& side : shell.sides) add_rectangles(side, joins);
  return joins;
}

}  // namespace skewflow
