#include "grid/joins/joins.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/errors.hpp"
#include "grid/joins/motion_fit.hpp"

namespace skewflow {
namespace {

struct ShellFace {
  const BlockSide* on = nullptr;
  Index3 cell{};
};

// The face at the other end of the grid line that starts at a free face, through any joins.
ShellFace far_end(const Shell& shell, ShellFace face) {
  while (true) {
    const BlockSide& far = shell.at(face.on->block, opposite(face.on->side));
    face.cell[far.side.axis] = far.cells.lo[far.side.axis];
    if (!far.is_linked(face.cell)) return {&far, face.cell};
    const Join& link = far.link_of(face.cell);
    face = {&shell.at(link.to_block, opposite(their_side(link, far.side))), link.map(beyond(face.cell, far.side))};
  }
}

FacePair pair_of(const Shell& shell, const ShellFace& from, const ShellFace& to) {
  const CellGeometry first = shell.blocks.geometry(from.on->block, box_of(from.cell));
  const CellGeometry second = shell.blocks.geometry(to.on->block, box_of(to.cell));
  return {{face_centre(first, from.cell, from.on->side), face_centre(second, to.cell, to.on->side)},
          {outward_area(first, from.cell, from.on->side), outward_area(second, to.cell, to.on->side)}};
}

// The parts of a side that are free and at most as reserved as `most`.
std::vector<Box> free_parts(const BlockSide& side, const SideMap& reservation, Reservation most) {
  std::vector<Box> parts;
  for (const auto& [cells, mark] : side.link.rectangles()) {
    for (const auto& [reserved, degree] : mark == BlockSide::kFree ? reservation.rectangles() : std::vector<Marked>()) {
      if (degree <= most && !overlap(cells, reserved).empty()) parts.push_back(overlap(cells, reserved));
    }
  }
  return parts;
}

// One motion must serve all the free faces of a side. It is the rotation that fits the grid lines from their corners,
// or else the shift along the first line that crosses the whole domain.
std::optional<Motion> periodic_motion(const Shell& shell, const BlockSide& side, const Reservations& reservations,
                                      Reservation most) {
  if (std::any_of(side.links.begin(), side.links.end(), [](const Join& link) { return link.motion.moves(); }))
    return std::nullopt;
  std::vector<FacePair> pairs;
  const auto follow = [&](const Index3& cell) {
    const ShellFace end = far_end(shell, {&side, cell});
    if (end.on->is_free(end.cell) && reservations[shell.index(end.on->block, end.on->side)].at(end.cell) <= most)
      pairs.push_back(pair_of(shell, end, {&side, cell}));
  };
  for (const Box& part : free_parts(side, reservations[shell.index(side.block, side.side)], most)) {
    for (std::int64_t n = 0; n < part.count() && pairs.empty(); ++n) follow(index_at(part, n));
    for_each_index({{}, {std::min(part.size(0), 2), std::min(part.size(1), 2), std::min(part.size(2), 2)}},
                   [&](Index3 corner) {
                     for (int axis = 0; axis < 3; ++axis)
                       corner[axis] = corner[axis] == 0 ? part.lo[axis] : part.hi[axis] - 1;
                     follow(corner);
                   });
  }
  if (pairs.empty()) return std::nullopt;
  const std::optional<Motion> fitted = fit_motion(pairs, shell.blocks.dimensions);
  const auto [from, to] = pairs[0].centres;
  return fitted && fitted->turns() ? *fitted : tidied({to - from}, from);
}

std::string name_of(const Shell& shell, const ShellFace& face) {
  const Blocks& blocks = shell.blocks;
  return fmt::format("{} of {}, at {}", blocks.side_name(face.on->block, face.on->side),
                     blocks.cell_name(face.on->block, face.cell),
                     point_text(shell.centre(*face.on, face.cell), blocks.dimensions));
}

void check_periodic_side(const Shell& shell, const BlockSide& side, const SideMap& reservation) {
  const std::vector<Box> parts = free_parts(side, reservation, kOpen);
  if (parts.empty()) return;
  throw InputError(fmt::format(
      "{}: the periodic sides do not match: face {}, and face {}, are not joined by one shift or rotation of the whole "
      "side. Where a side is a wall in part, name that part by `where`.",
      shell.blocks.list[side.block].place, name_of(shell, {&side, parts[0].lo}),
      name_of(shell, far_end(shell, {&side, parts[0].lo}))));
}

bool is_new(const Motion& motion, std::vector<Motion>& tried) {
  if (std::find(tried.begin(), tried.end(), motion) != tried.end()) return false;
  tried.push_back(motion);
  return true;
}

// Ranks link faces independently, so a face that lies on two others would lead to one that does not lead back.
void link_both_ways(Shell& shell, const Motion& motion, const Reservations& reservations = {}) {
  link_faces(shell, motion, reservations);
  for (const BlockSide& side : shell.sides) {
    for (const auto& [cells, mark] : side.linked) {
      if (mark < 0) continue;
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

void link_coincident_faces(Shell& shell) {
  link_both_ways(shell, {});
  std::vector<Motion> tried{{}};
  for (const Motion& period : shell.blocks.periods) {
    if (is_new(period, tried)) link_both_ways(shell, period);
  }
}

void link_periodic_faces(Shell& shell, const Reservations& reservations) {
  std::vector<Motion> tried{{}};
  for (const Reservation most : {kOpen, kAvoided}) {
    for (const BlockSide& side : shell.sides) {
      const auto motion = shell.is_periodic(side) ? periodic_motion(shell, side, reservations, most) : std::nullopt;
      if (motion && is_new(*motion, tried)) link_both_ways(shell, *motion, reservations);
    }
  }
  for (const BlockSide& side : shell.sides) {
    if (shell.is_periodic(side)) check_periodic_side(shell, side, reservations[shell.index(side.block, side.side)]);
  }
}

}  // namespace skewflow
