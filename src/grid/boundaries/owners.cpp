#include "grid/boundaries/owners.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

// Gives the claim's boundary this rank's unjoined faces that it names and its `where` admits. Returns whether it has
// met a collapsed one, which stays an axis.
bool take_faces(const Case& setup, const Claim& claim, const Shell& shell, OwnMarks& owners) {
  const Blocks& blocks = shell.blocks;
  const Boundary& boundary = setup.boundaries[claim.boundary];
  bool any_unjoined = false;
  bool meets_axis = false;
  for (const NamedRegion& region : claim.regions) {
    const int side = shell.index(region.block, region.side);
    for (const int mark : {BlockSide::kFree, BlockSide::kCut, BlockSide::kCollapsed})
      any_unjoined = any_unjoined || shell.sides[side].link.any_is(region.cells, mark);
    for_each_own_face(shell, region, [&](const OwnFace& face) {
      int& owner = face.in(owners);
      if (owner == kJoinedFace || (face.link() == BlockSide::kCut && !claim.singles_out(side))) return;
      if (!face.is_admitted_by(boundary)) return;
      meets_axis = meets_axis || owner == kAxisFace;
      if (owner == kUnnamedFace) owner = claim.boundary;
      if (owner == claim.boundary || owner == kAxisFace) return;
      const Boundary& other = setup.boundaries[owner];
      if (other.where && !boundary.where) return;
      throw InputError(fmt::format(
          "{}: face {} of {}, at {}, is claimed twice, by '{}' and by '{}'. Remove it from one, or part "
          "them by `where`.",
          boundary.place, blocks.side_name(region.block, region.side), blocks.cell_name(region.block, face.cell),
          point_text(face.centre(), blocks.dimensions), other.name, boundary.name));
    });
  }
  if (any_unjoined || boundary.where || (claim.of_every_block && blocks.count() > 1)) return meets_axis;
  throw InputError(fmt::format(
      "{}: face '{}' is periodic or joined to another face, so it cannot be a boundary. Remove it from `faces`, or "
      "write 1/{} to cut the join.",
      boundary.place, claim.text, claim.text));
}

OwnMarks unnamed_faces(const Shell& shell) {
  OwnMarks owners;
  for (const OwnSide& own : shell.own) {
    std::vector<int>& of_side = owners.emplace_back();
    for_each_index(own.cells, [&](const Index3& cell) {
      const int link = shell.sides[own.index].link.at(cell);
      of_side.push_back(link >= 0 ? kJoinedFace : link == BlockSide::kCollapsed ? kAxisFace : kUnnamedFace);
    });
  }
  return owners;
}

// The side of a cut that no boundary names goes with the other.
Owners with_backs_of_cuts(OwnMarks own, const Shell& shell) {
  const Owners named = shell.share(own, kJoinedFace);
  for (const Join& cut : shell.cuts) {
    const SideMap& theirs = named[shell.index(cut.to_block, reversed(cut).side)];
    for_each_own_face(shell, {"", cut.block, cut.side, cut.cells}, [&](const OwnFace& face) {
      if (face.in(own) == kUnnamedFace) face.in(own) = theirs.at(cut.map(beyond(face.cell, cut.side)));
    });
  }
  return shell.share(std::move(own), kJoinedFace);
}

// " ('inlet' in the file)"
std::string names_of_unnamed(const Shell& shell, const BlockSide& side, const SideMap& owners) {
  Words names;
  for (const NamedRegion& region : shell.blocks.regions) {
    if (region.block != side.block || !(region.side == side.side) || !owners.any_is(region.cells, kUnnamedFace))
      continue;
    if (!contains(names, in_quotes(region.name))) names.push_back(in_quotes(region.name));
  }
  return names.empty() ? "" : " (" + joined(names) + " in the file)";
}

}  // namespace

Owners assign_boundaries(const Case& setup, const std::vector<Claim>& claims, const Shell& shell) {
  OwnMarks own = unnamed_faces(shell);
  std::vector<double> meets_axis(setup.boundaries.size());
  shell.ranks.together([&] {
    for (const bool with_where : {true, false}) {
      for (const Claim& claim : claims) {
        if (setup.boundaries[claim.boundary].where.has_value() == with_where && take_faces(setup, claim, shell, own))
          meets_axis[claim.boundary] = 1;
      }
    }
  });
  shell.ranks.max(meets_axis.data(), meets_axis.size());
  Owners owners =
      shell.cuts.empty() ? shell.share(std::move(own), kJoinedFace) : with_backs_of_cuts(std::move(own), shell);
  std::set<int> in_use;
  for (const SideMap& side : owners) {
    for (const Marked& part : side.rectangles()) in_use.insert(part.mark);
  }
  for (int n = 0; n < static_cast<int>(setup.boundaries.size()); ++n) {
    const Boundary& boundary = setup.boundaries[n];
    const bool is_closed = boundary.type == BoundaryType::kWall || boundary.type == BoundaryType::kSlip;
    if (in_use.count(n) > 0 || (meets_axis[n] > 0 && is_closed)) continue;
    throw InputError(fmt::format("{}: boundary '{}' takes no face: {}. Correct or remove it.", boundary.place,
                                 boundary.name,
                                 meets_axis[n] > 0 ? "its faces are collapsed, and nothing can flow through them"
                                 : boundary.where  ? "`where` is false at the centre of each of its faces"
                                                   : "its faces are joined, or taken by boundaries with `where`"));
  }
  return owners;
}

std::vector<std::string> list_unnamed(const Owners& owners, const Shell& shell) {
  std::vector<std::string> lines;
  for (const BlockSide& side : shell.sides) {
    std::int64_t count = 0;
    std::int64_t first = side.cells.count();
    std::int64_t last = 0;
    for (const auto& [cells, owner] : owners[shell.index(side.block, side.side)].rectangles()) {
      if (owner != kUnnamedFace) continue;
      count += cells.count();
      first = std::min(first, side.cells.offset(cells.lo));
      last = std::max(last, side.cells.offset(last_index(cells)));
    }
    if (count == 0) continue;
    const auto place = [&](std::int64_t face) {
      return point_text(shell.centre(side, index_at(side.cells, face)), shell.blocks.dimensions);
    };
    lines.push_back(fmt::format("block {}, face {}: {} of {} cell faces, from {} to {}{}", side.block + 1,
                                shell.blocks.side_name(side.block, side.side), count, side.cells.count(), place(first),
                                place(last),
                                names_of_unnamed(shell, side, owners[shell.index(side.block, side.side)])));
  }
  return lines;
}

}  // namespace skewflow
