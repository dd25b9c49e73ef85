#include "grid/boundaries.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

// Those of exactly this name, or else those whose name differs in letter case only.
std::vector<NamedRegion> named(const std::vector<NamedRegion>& regions, const std::string& name) {
  std::vector<NamedRegion> exact;
  std::vector<NamedRegion> in_other_case;
  for (const NamedRegion& region : regions) {
    if (region.name == name) exact.push_back(region);
    if (lower_case(region.name) == lower_case(name)) in_other_case.push_back(region);
  }
  return exact.empty() ? in_other_case : exact;
}

Words names_of(const std::vector<NamedRegion>& regions) {
  std::set<std::string> names;
  for (const NamedRegion& region : regions) names.insert(region.name);
  return {names.begin(), names.end()};
}

Claim read_claim(const Case& setup, int boundary, const std::string& text, const Blocks& blocks,
                 const std::vector<NamedRegion>& sides) {
  Claim claim{boundary, text, false, named(blocks.regions, text)};
  if (!claim.regions.empty()) return claim;
  int block = 0;
  const char* end = text.data() + text.size();
  const char* slash = std::from_chars(text.data(), end, block).ptr;
  if (slash != text.data() && slash != end && *slash == '/') {
    const std::string name(slash + 1, end);
    std::vector<NamedRegion> regions = named(blocks.regions, name);
    if (regions.empty()) regions = named(sides, name);
    std::copy_if(regions.begin(), regions.end(), std::back_inserter(claim.regions),
                 [&](const NamedRegion& region) { return region.block + 1 == block; });
  } else {
    claim.of_every_block = true;
    claim.regions = named(sides, text);
  }
  if (!claim.regions.empty()) return claim;
  std::string known = joined(names_of(sides));
  if (blocks.count() > 1)
    known += fmt::format(", each also of one block as in {}/{}", blocks.count(), names_of(sides)[0]);
  for (const std::string& name : names_of(blocks.regions)) known += ", " + in_quotes(name);
  throw InputError(fmt::format("{}: this {}D grid of {} block{} has no face '{}'. Its faces are {}.",
                               setup.boundaries[boundary].place, blocks.dimensions, blocks.count(),
                               blocks.count() == 1 ? "" : "s", text, known));
}

// Gives the claim's boundary this rank's free faces that it names and its `where` admits.
void take_faces(const Case& setup, const Claim& claim, const Shell& shell,
                const std::vector<std::vector<int>>& own_of_side, std::vector<std::vector<int>>& owners) {
  const Blocks& blocks = shell.blocks;
  const Boundary& boundary = setup.boundaries[claim.boundary];
  bool any_free = false;
  for (const NamedRegion& region : claim.regions) {
    const BlockSide& side = shell.at(region.block, region.side);
    any_free = any_free || side.link.any_is(region.cells, BlockSide::kFree);
    for (const int n : own_of_side[shell.index(region.block, region.side)]) {
      const OwnSide& own = shell.own[n];
      for_each_index(overlap(region.cells, own.cells), [&](const Index3& cell) {
        int& owner = owners[n][own.cells.offset(cell)];
        const Vec3 centre = face_centre(own.geometry, cell, side.side);
        if (owner == kJoinedFace || (boundary.where && (*boundary.where)(centre) == 0)) return;
        if (owner == kUnnamedFace) owner = claim.boundary;
        const Boundary& other = setup.boundaries[owner];
        if (owner == claim.boundary || (other.where && !boundary.where)) return;
        throw InputError(
            fmt::format("{}: face {} of {}, at {}, is claimed twice, by '{}' and by '{}'. Remove it from one, or part "
                        "them by `where`.",
                        boundary.place, blocks.side_name(side.block, side.side), blocks.cell_name(side.block, cell),
                        point_text(centre, blocks.dimensions), other.name, boundary.name));
      });
    }
  }
  if (any_free || (claim.of_every_block && blocks.count() > 1)) return;
  throw InputError(fmt::format(
      "{}: face '{}' is periodic or joined to another face, so it cannot be a boundary. Remove it from `faces`.",
      boundary.place, claim.text));
}

struct OwnedRectangle {
  int side = 0;
  Marked marked;
};

std::vector<OwnedRectangle> assign_own_faces(const Case& setup, const std::vector<Claim>& claims, const Shell& shell) {
  std::vector<std::vector<int>> own_of_side(shell.sides.size());
  std::vector<std::vector<int>> owners;
  for (const OwnSide& own : shell.own) {
    own_of_side[own.index].push_back(static_cast<int>(owners.size()));
    std::vector<int>& of_side = owners.emplace_back();
    for_each_index(own.cells, [&](const Index3& cell) {
      of_side.push_back(shell.sides[own.index].is_free(cell) ? kUnnamedFace : kJoinedFace);
    });
  }
  for (const bool with_where : {true, false}) {
    for (const Claim& claim : claims) {
      if (setup.boundaries[claim.boundary].where.has_value() == with_where)
        take_faces(setup, claim, shell, own_of_side, owners);
    }
  }
  std::vector<OwnedRectangle> rectangles;
  for (std::size_t n = 0; n < owners.size(); ++n) {
    for (const Marked& marked : SideMap(shell.own[n].cells, std::move(owners[n])).rectangles()) {
      if (marked.mark != kJoinedFace) rectangles.push_back({shell.own[n].index, marked});
    }
  }
  return rectangles;
}

}  // namespace

std::vector<Claim> read_claims(const Case& setup, const Shell& shell) {
  const Blocks& blocks = shell.blocks;
  std::vector<NamedRegion> sides;
  sides.reserve(shell.sides.size());
  for (const BlockSide& s : shell.sides) sides.push_back({blocks.side_name(s.block, s.side), s.block, s.side, s.cells});
  std::vector<Claim> claims;
  for (int boundary = 0; boundary < static_cast<int>(setup.boundaries.size()); ++boundary) {
    for (const std::string& text : setup.boundaries[boundary].faces) {
      claims.push_back(read_claim(setup, boundary, text, blocks, sides));
    }
  }
  return claims;
}

std::vector<bool> reserved_sides(const std::vector<Claim>& claims, const Shell& shell) {
  std::vector<bool> reserved(shell.sides.size(), false);
  for (const Claim& claim : claims) {
    if (claim.of_every_block || shell.blocks.count() == 1) continue;
    for (const NamedRegion& region : claim.regions) reserved[shell.index(region.block, region.side)] = true;
  }
  return reserved;
}

Owners assign_boundaries(const Case& setup, const std::vector<Claim>& claims, const Shell& shell) {
  std::vector<OwnedRectangle> own;
  shell.ranks.together([&] { own = assign_own_faces(setup, claims, shell); });
  std::vector<std::vector<Marked>> of_side(shell.sides.size());
  std::set<int> in_use;
  for (const auto& [side, marked] : gather_values(own, shell.ranks))
    in_use.insert(of_side[side].emplace_back(marked).mark);
  Owners owners;
  for (std::size_t n = 0; n < of_side.size(); ++n) owners.emplace_back(shell.sides[n].cells, kJoinedFace, of_side[n]);
  for (int n = 0; n < static_cast<int>(setup.boundaries.size()); ++n) {
    if (in_use.count(n) > 0) continue;
    const Boundary& boundary = setup.boundaries[n];
    throw InputError(fmt::format("{}: boundary '{}' takes no face: {}. Correct or remove it.", boundary.place,
                                 boundary.name,
                                 boundary.where ? "`where` is false at the centre of each of its faces"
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
    lines.push_back(fmt::format("block {}, face {}: {} of {} cell faces, from {} to {}", side.block + 1,
                                shell.blocks.side_name(side.block, side.side), count, side.cells.count(), place(first),
                                place(last)));
  }
  return lines;
}

}  // namespace skewflow
