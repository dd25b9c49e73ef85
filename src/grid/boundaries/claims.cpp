#include "grid/boundaries/claims.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "base/errors.hpp"
#include "case/spelling.hpp"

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

void for_each_own_face(const Shell& shell, const NamedRegion& region,
                       const std::function<void(const OwnFace&)>& visit) {
  const int side = shell.index(region.block, region.side);
  for (const int n : shell.own_of_side[side]) {
    for_each_index(overlap(region.cells, shell.own[n].cells), [&](const Index3& cell) {
      visit({shell.sides[side], shell.own[n], n, cell});
    });
  }
}

}  // namespace skewflow
