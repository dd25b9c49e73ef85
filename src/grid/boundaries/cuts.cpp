// Where boundaries take the place of joins: walls without thickness, and sides that are periodic only in part.
#include <algorithm>

#include "grid/boundaries/claims.hpp"

namespace skewflow {
namespace {

bool has_unjoined_faces(const Shell& shell, const NamedRegion& region) {
  const SideMap& link = shell.at(region.block, region.side).link;
  return link.any_is(region.cells, BlockSide::kFree) || link.any_is(region.cells, BlockSide::kCollapsed);
}

// For each boundary with `where`, whether that admits a face that is not joined.
std::vector<double> admit_unjoined_faces(const Case& setup, const std::vector<Claim>& claims, const Shell& shell) {
  std::vector<double> admits(setup.boundaries.size());
  shell.ranks.together([&] {
    for (const Claim& claim : claims) {
      const Boundary& boundary = setup.boundaries[claim.boundary];
      for (std::size_t n = 0; boundary.where && n < claim.regions.size(); ++n) {
        for_each_own_face(shell, claim.regions[n], [&](const OwnFace& face) {
          if (admits[claim.boundary] == 0 && face.link() < 0 && face.is_admitted_by(boundary))
            admits[claim.boundary] = 1;
        });
      }
    }
  });
  shell.ranks.max(admits.data(), admits.size());
  return admits;
}

bool is_periodic_in_part(const BlockSide& side, const SideMap& reservation) {
  const std::vector<Marked> parts = reservation.rectangles();
  return std::any_of(parts.begin(), parts.end(), [&](const Marked& part) {
    return part.mark == kAvoided && side.link.any_is(part.cells, BlockSide::kFree);
  });
}

}  // namespace

Reservations reserve_faces(const Case& setup, const std::vector<Claim>& claims, const Shell& shell) {
  std::set<int> singled_out;
  for (const Claim& claim : claims) {
    if (claim.of_every_block || shell.blocks.count() == 1) continue;
    for (const NamedRegion& region : claim.regions) singled_out.insert(shell.index(region.block, region.side));
  }
  OwnMarks marks = shell.own_marks(kOpen);
  shell.ranks.together([&] {
    for (const Claim& claim : claims) {
      const Boundary& boundary = setup.boundaries[claim.boundary];
      for (const NamedRegion& region : claim.regions) {
        const bool reserves = singled_out.count(shell.index(region.block, region.side)) > 0;
        const bool picks = boundary.where || !claim.of_every_block;
        if (!reserves && !(picks && shell.is_periodic(shell.at(region.block, region.side)))) continue;
        for_each_own_face(shell, region, [&](const OwnFace& face) {
          if (face.link() == BlockSide::kFree && face.is_admitted_by(boundary))
            face.in(marks) = reserves ? kReserved : kAvoided;
        });
      }
    }
  });
  return shell.share(std::move(marks), kOpen);
}

void cut_joins(const Case& setup, std::vector<Claim>& claims, const Reservations& reservations, Shell& shell) {
  const std::vector<double> admits_unjoined = admit_unjoined_faces(setup, claims, shell);
  OwnMarks marks = shell.own_marks(0);
  shell.ranks.together([&] {
    for (const NamedRegion& region : shell.blocks.regions) {
      if (region.kind == RegionKind::kPatch)
        for_each_own_face(shell, region, [&](const OwnFace& face) { face.in(marks) = 1; });
    }
    for (Claim& claim : claims) {
      const Boundary& boundary = setup.boundaries[claim.boundary];
      if (claim.of_every_block && !boundary.where) continue;
      const bool is_all_joined =
          std::none_of(claim.regions.begin(), claim.regions.end(),
                       [&](const NamedRegion& region) { return has_unjoined_faces(shell, region); });
      const bool must_cut = (is_all_joined && (!claim.of_every_block || shell.blocks.count() == 1)) ||
                            (boundary.where && admits_unjoined[claim.boundary] == 0);
      for (const NamedRegion& region : claim.regions) {
        const int side = shell.index(region.block, region.side);
        if (!must_cut && region.kind == RegionKind::kCondition &&
            !is_periodic_in_part(shell.sides[side], reservations[side]))
          continue;
        claim.cut_sides.insert(side);
        for_each_own_face(shell, region, [&](const OwnFace& face) {
          if (face.link() >= 0 && face.is_admitted_by(boundary)) face.in(marks) = 1;
        });
      }
    }
  });
  shell.cut(std::move(marks));
}

}  // namespace skewflow
