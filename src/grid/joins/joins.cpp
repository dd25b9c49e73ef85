#include "grid/joins/joins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "base/errors.hpp"
#include "grid/joins/face_matcher.hpp"

namespace skewflow {
namespace {

struct ShellFace {
  const BlockSide* on = nullptr;
  Index3 cell{};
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
std::optional<Vec3> periodic_shift(const Shell& shell, const BlockSide& side, const std::vector<bool>& reserved) {
  if (std::any_of(side.links.begin(), side.links.end(), [](const Join& link) { return link.shift != Vec3{}; }))
    return std::nullopt;
  for (const auto& [cells, mark] : side.link.rectangles()) {
    for (std::int64_t n = 0; mark == BlockSide::kFree && n < cells.count(); ++n) {
      const ShellFace end = far_end(shell, {&side, index_at(cells, n)});
      if (reserved[shell.index(end.on->block, end.on->side)]) continue;
      return shift_between(shell.centre(*end.on, end.cell), shell.centre(side, index_at(cells, n)));
    }
  }
  return std::nullopt;
}

std::string name_of(const Shell& shell, const ShellFace& face) {
  const Blocks& blocks = shell.blocks;
  return fmt::format("{} of {}, at {}", blocks.side_name(face.on->block, face.on->side),
                     blocks.cell_name(face.on->block, face.cell),
                     point_text(shell.centre(*face.on, face.cell), blocks.dimensions));
}

void check_periodic_side(const Shell& shell, const BlockSide& side) {
  for (const auto& [cells, mark] : side.link.rectangles()) {
    if (mark != BlockSide::kFree) continue;
    throw InputError(fmt::format(
        "{}: the periodic sides do not match: face {}, and face {}, are not joined by one shift of the whole side. "
        "Periodic sides must be translations of each other, or coincide.",
        shell.blocks.list[side.block].place, name_of(shell, {&side, cells.lo}),
        name_of(shell, far_end(shell, {&side, cells.lo}))));
  }
}

// Ranks link faces independently, so a face that lies on two others would lead to one that does not lead back.
void link_both_ways(Shell& shell, const Vec3& shift, const std::vector<bool>& reserved) {
  link_faces(shell, shift, reserved);
  for (const BlockSide& side : shell.sides) {
    for (const auto& [cells, mark] : side.linked) {
      Join join = side.links[mark];
      join.cells = cells;
      const Join back = reversed(join);
      const BlockSide& theirs = shell.at(back.block, back.side);
      std::vector<Join> known = theirs.links;
      if (theirs.link.all_are(back.cells, link_number(known, back))) continue;
      throw InputError(fmt::format("{}: near face {}, more than two faces lie on each other. Do blocks overlap there?",
                                   shell.blocks.list[side.block].place, name_of(shell, {&side, cells.lo})));
    }
  }
}

}  // namespace

std::vector<Join> find_joins(const std::vector<bool>& reserved, Shell& shell) {
  link_both_ways(shell, {}, std::vector<bool>(shell.sides.size(), false));
  const auto is_periodic = [&](const BlockSide& side) {
    return shell.blocks.list[side.block].periodic[side.side.axis] && !reserved[shell.index(side.block, side.side)];
  };
  std::set<Vec3> tried{Vec3{}};
  for (const BlockSide& side : shell.sides) {
    const std::optional<Vec3> shift = is_periodic(side) ? periodic_shift(shell, side, reserved) : std::nullopt;
    if (shift && tried.insert(*shift).second) link_both_ways(shell, *shift, reserved);
  }
  std::vector<Join> joins;
  for (const BlockSide& side : shell.sides) {
    if (is_periodic(side)) check_periodic_side(shell, side);
    for (const auto& [cells, mark] : side.link.rectangles()) {
      if (mark != BlockSide::kFree) joins.emplace_back(side.links[mark]).cells = cells;
    }
  }
  return joins;
}

}  // namespace skewflow
