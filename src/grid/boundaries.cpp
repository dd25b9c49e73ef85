#include "grid/boundaries.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <set>

#include "base/errors.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

std::vector<NamedRegion> named_in_file(const Blocks& blocks, const std::string& name) {
  std::vector<NamedRegion> exact;
  std::vector<NamedRegion> in_other_case;
  for (const NamedRegion& region : blocks.regions) {
    if (region.name == name) exact.push_back(region);
    if (lower_case(region.name) == lower_case(name)) in_other_case.push_back(region);
  }
  return exact.empty() ? in_other_case : exact;
}

std::vector<NamedRegion> named_sides(const Blocks& blocks, const std::string& name) {
  std::vector<NamedRegion> regions;
  for (int block = 0; block < blocks.count(); ++block) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number) {
      const Side side = side_at(number);
      if (blocks.side_name(block, side) == lower_case(name)) {
        regions.push_back({name, block, side, layer(blocks.cells(block), side)});
      }
    }
  }
  return regions;
}

std::string known_names(const Blocks& blocks) {
  std::set<std::string> sides;
  for (int block = 0; block < blocks.count(); ++block) {
    for (int number = 0; number < 2 * blocks.dimensions; ++number)
      sides.insert(blocks.side_name(block, side_at(number)));
  }
  std::set<std::string> in_file;
  for (const NamedRegion& region : blocks.regions) in_file.insert(region.name);
  std::string text;
  for (const std::string& side : sides) text += (text.empty() ? "" : ", ") + side;
  if (blocks.count() > 1) text += fmt::format(", each also of one block as in {}/{}", blocks.count(), *sides.begin());
  for (const std::string& name : in_file) text += ", " + in_quotes(name);
  return text;
}

Claim read_claim(const Case& setup, int boundary, const std::string& text, const Blocks& blocks) {
  Claim claim{boundary, text, false, named_in_file(blocks, text)};
  if (!claim.regions.empty()) return claim;
  int block = 0;
  const char* end = text.data() + text.size();
  const char* slash = std::from_chars(text.data(), end, block).ptr;
  if (slash != text.data() && slash != end && *slash == '/') {
    const std::string name(slash + 1, end);
    std::vector<NamedRegion> regions = named_in_file(blocks, name);
    if (regions.empty()) regions = named_sides(blocks, name);
    std::copy_if(regions.begin(), regions.end(), std::back_inserter(claim.regions),
                 [&](const NamedRegion& region) { return region.block + 1 == block; });
  } else {
    claim.of_every_block = true;
    claim.regions = named_sides(blocks, text);
  }
  if (claim.regions.empty()) {
    throw InputError(fmt::format("{}: this {}D grid of {} block{} has no face '{}'. Its faces are {}.",
                                 setup.boundaries[boundary].place, blocks.dimensions, blocks.count(),
                                 blocks.count() == 1 ? "" : "s", text, known_names(blocks)));
  }
  return claim;
}

class Assignment {
 public:
  Assignment(const Case& setup, const Blocks& blocks, const Shell& shell)
      : setup_(setup), blocks_(blocks), shell_(shell), face_counts_(setup.boundaries.size()) {
    for (const BlockSide& side : shell.sides) {
      std::vector<int>& owners = owners_.emplace_back();
      for (const int link : side.link) owners.push_back(link == BlockSide::kFree ? kUnnamedFace : kJoinedFace);
    }
  }

  void take(const Claim& claim) {
    bool any_free = false;
    for (const NamedRegion& region : claim.regions) {
      const int index = shell_.index(region.block, region.side);
      for_each_index(region.cells, [&](const Index3& cell) {
        if (!shell_.sides[index].is_free(cell)) return;
        any_free = true;
        take_face(claim.boundary, index, cell);
      });
    }
    if (any_free || (claim.of_every_block && blocks_.count() > 1)) return;
    throw InputError(fmt::format(
        "{}: face '{}' is periodic or joined to another face, so it cannot be a boundary. Remove it from `faces`.",
        setup_.boundaries[claim.boundary].place, claim.text));
  }

  std::vector<std::vector<int>> finish() {
    for (std::size_t n = 0; n < face_counts_.size(); ++n) {
      if (face_counts_[n] > 0) continue;
      const Boundary& boundary = setup_.boundaries[n];
      throw InputError(fmt::format("{}: boundary '{}' takes no face: {}. Correct or remove it.", boundary.place,
                                   boundary.name,
                                   boundary.where ? "`where` is false at the centre of each of its faces"
                                                  : "its faces are joined, or taken by boundaries with `where`"));
    }
    return std::move(owners_);
  }

 private:
  void take_face(int taker, int index, const Index3& cell) {
    const BlockSide& side = shell_.sides[index];
    const Boundary& boundary = setup_.boundaries[taker];
    if (boundary.where && (*boundary.where)(side.centre(cell)) == 0) return;
    int& owner = owners_[index][side.cells.offset(cell)];
    if (owner == kUnnamedFace) {
      owner = taker;
      ++face_counts_[taker];
    }
    const Boundary& other = setup_.boundaries[owner];
    if (owner == taker || (other.where && !boundary.where)) return;
    throw InputError(fmt::format(
        "{}: face {} of {}, at {}, is claimed twice, by '{}' and by '{}'. Remove it from one, or part them by `where`.",
        boundary.place, blocks_.side_name(side.block, side.side), blocks_.cell_name(side.block, cell),
        point_text(side.centre(cell), blocks_.dimensions), other.name, boundary.name));
  }

  const Case& setup_;
  const Blocks& blocks_;
  const Shell& shell_;
  std::vector<std::vector<int>> owners_;
  std::vector<std::int64_t> face_counts_;
};

}  // namespace

std::vector<Claim> read_claims(const Case& setup, const Blocks& blocks) {
  std::vector<Claim> claims;
  for (int boundary = 0; boundary < static_cast<int>(setup.boundaries.size()); ++boundary) {
    for (const std::string& text : setup.boundaries[boundary].faces) {
      claims.push_back(read_claim(setup, boundary, text, blocks));
    }
  }
  return claims;
}

std::vector<bool> reserved_sides(const std::vector<Claim>& claims, const Blocks& blocks, const Shell& shell) {
  std::vector<bool> reserved(shell.sides.size(), false);
  for (const Claim& claim : claims) {
    if (claim.of_every_block || blocks.count() == 1) continue;
    for (const NamedRegion& region : claim.regions) reserved[shell.index(region.block, region.side)] = true;
  }
  return reserved;
}

std::vector<std::vector<int>> assign_boundaries(const Case& setup, const std::vector<Claim>& claims,
                                                const Blocks& blocks, const Shell& shell) {
  Assignment assignment(setup, blocks, shell);
  for (const bool with_where : {true, false}) {
    for (const Claim& claim : claims) {
      if (setup.boundaries[claim.boundary].where.has_value() == with_where) assignment.take(claim);
    }
  }
  return assignment.finish();
}

std::vector<std::string> list_unnamed(const std::vector<std::vector<int>>& owners, const Blocks& blocks,
                                      const Shell& shell) {
  std::vector<std::string> lines;
  for (const BlockSide& side : shell.sides) {
    const std::vector<int>& owner = owners[shell.index(side.block, side.side)];
    const auto count = std::count(owner.begin(), owner.end(), kUnnamedFace);
    if (count == 0) continue;
    const Index3 first = index_at(side.cells, std::find(owner.begin(), owner.end(), kUnnamedFace) - owner.begin());
    const Index3 last = index_at(side.cells, owner.rend() - std::find(owner.rbegin(), owner.rend(), kUnnamedFace) - 1);
    lines.push_back(fmt::format("block {}, face {}: {} of {} cell faces, from {} to {}", side.block + 1,
                                blocks.side_name(side.block, side.side), count, owner.size(),
                                point_text(side.centre(first), blocks.dimensions),
                                point_text(side.centre(last), blocks.dimensions)));
  }
  return lines;
}

}  // namespace skewflow
