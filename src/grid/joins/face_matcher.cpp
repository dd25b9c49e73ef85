#include "grid/joins/face_matcher.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "base/errors.hpp"

namespace skewflow {
namespace {

// Two nodes are one if their distance is small beside the cell's longest edge, or is the rounding of six digits ...
constexpr double kOfLongestEdge = 1e-3;
constexpr double kOfCoordinate = 1e-5;
// ... and if it is also below this part of the cell along each grid direction, which keeps thin wall cells apart.
constexpr double kOfCell = 0.25;

// A unit vector that is normal to no likely side.
constexpr Vec3 kKeyDirection{0.5257311121, 0.6881909602, 0.5};

// A cell at a side of its block.
struct SideCell {
  const BlockSide& on;
  Index3 cell;
  std::array<Vec3, 3> edges;

  SideCell(const BlockSide& side, const Index3& index)
      : on(side),
        cell(index),
        edges{cell_edge(side.geometry, index, 0), cell_edge(side.geometry, index, 1),
              cell_edge(side.geometry, index, 2)} {}

  double reach() const {
    double longest = 0;
    for (int axis = 0; axis < on.geometry.dimensions; ++axis) longest = std::max(longest, norm(edges[axis]));
    return std::clamp(kOfCoordinate * largest_component(on.centre(cell)), kOfLongestEdge * longest, longest);
  }
  bool is_small(const Vec3& gap) const { return largest_component(components_in(edges, gap)) < kOfCell; }
  Vec3 area() const { return outward_area(on.geometry, cell, on.side); }
  bool is_collapsed() const { return norm(area()) * norm(edges[on.side.axis]) < 1e-6 * on.geometry.volume(cell); }
};

// One of the 8 ways (2 in 2D) to lay a face on another.
Join oriented(const SideCell& ours, const SideCell& theirs, unsigned orientation) {
  const auto along = [&](int normal, unsigned n) { return n == 0 ? (normal == 0 ? 1 : 0) : (normal == 2 ? 1 : 2); };
  const Side side = ours.on.side;
  Join join;
  join.block = ours.on.block;
  join.side = side;
  join.to_block = theirs.on.block;
  join.axis[side.axis] = theirs.on.side.axis;
  join.sign[side.axis] = side.high == theirs.on.side.high ? -1 : 1;
  for (unsigned n = 0; n < 2; ++n) {
    join.axis[along(side.axis, n)] = along(theirs.on.side.axis, n ^ (orientation >> 2U));
    join.sign[along(side.axis, n)] = (orientation >> n & 1U) != 0 ? -1 : 1;
  }
  const Index3 outside = beyond(ours.cell, side);
  for (int d = 0; d < 3; ++d) join.offset[d] = theirs.cell[join.axis[d]] - join.sign[d] * outside[d];
  return join;
}

std::optional<Join> match(const SideCell& ours, const SideCell& theirs, const Vec3& shift, double reach) {
  const int dimensions = ours.on.geometry.dimensions;
  for (unsigned orientation = 0; orientation < (dimensions == 2 ? 2U : 8U); ++orientation) {
    Join join = oriented(ours, theirs, orientation);
    join.shift = shift;
    bool alike = true;
    for_each_index(side_nodes(box_of(ours.cell), join.side, dimensions), [&](const Index3& node) {
      if (!alike) return;
      const Vec3 gap = theirs.on.geometry.node(their_node(join, node)) + shift - ours.on.geometry.node(node);
      alike = norm(gap) <= reach && ours.is_small(gap) && theirs.is_small(gap);
    });
    if (alike) return join;
  }
  return std::nullopt;
}

Join reversed(const Join& join) {
  Join back;
  back.block = join.to_block;
  back.side = opposite(their_side(join, join.side));
  back.to_block = join.block;
  for (int d = 0; d < 3; ++d) {
    back.axis[join.axis[d]] = d;
    back.sign[join.axis[d]] = join.sign[d];
    back.offset[join.axis[d]] = -join.sign[d] * join.offset[d];
  }
  back.shift = Vec3{} - join.shift;
  return back;
}

void set_link(BlockSide& side, const Index3& cell, const Join& join) {
  const auto known = std::find_if(side.links.begin(), side.links.end(), [&](const Join& other) {
    return other.to_block == join.to_block && other.offset == join.offset && other.axis == join.axis &&
           other.sign == join.sign && other.shift == join.shift;
  });
  side.link[side.cells.offset(cell)] = static_cast<int>(known - side.links.begin());
  if (known == side.links.end()) side.links.push_back(join);
}

}  // namespace

FaceMatcher::FaceMatcher(const Blocks& blocks, Shell& shell) : blocks_(blocks), shell_(shell) {
  for (int index = 0; index < static_cast<int>(shell.sides.size()); ++index) {
    const BlockSide& side = shell.sides[index];
    for_each_index(side.cells, [&](const Index3& cell) {
      const SideCell face(side, cell);
      if (!face.is_collapsed()) faces_.push_back({dot(side.centre(cell), kKeyDirection), face.reach(), index, cell});
    });
  }
  std::stable_sort(faces_.begin(), faces_.end(), [](const Face& a, const Face& b) { return a.key < b.key; });
}

void FaceMatcher::link_faces(const Vec3& shift, const std::vector<bool>& reserved) {
  const auto is_open = [&](const Face& face) {
    return !reserved[face.side] && shell_.sides[face.side].is_free(face.cell);
  };
  for (const Face& ours : faces_) {
    if (!is_open(ours)) continue;
    const double key = ours.key - dot(shift, kKeyDirection);
    auto theirs = std::lower_bound(faces_.begin(), faces_.end(), key - ours.reach,
                                   [](const Face& face, double bound) { return face.key < bound; });
    for (; theirs != faces_.end() && theirs->key <= key + ours.reach; ++theirs) {
      if (&*theirs != &ours && is_open(*theirs) && try_link(ours, *theirs, shift)) break;
    }
  }
}

bool FaceMatcher::try_link(const Face& ours, const Face& theirs, const Vec3& shift) {
  BlockSide& our_side = shell_.sides[ours.side];
  BlockSide& their_side = shell_.sides[theirs.side];
  const double reach = std::min(ours.reach, theirs.reach);
  if (norm(their_side.centre(theirs.cell) + shift - our_side.centre(ours.cell)) > reach) return false;
  const SideCell here(our_side, ours.cell);
  const SideCell there(their_side, theirs.cell);
  const std::optional<Join> join = match(here, there, shift, reach);
  if (!join) return false;
  if (dot(here.area(), there.area()) > 0) {
    if (shift != Vec3{}) return false;
    throw InputError(fmt::format(
        "{}: {} and {} overlap at {}. Is a block given twice, or wrapped by more than a full turn?",
        blocks_.list[our_side.block].place, blocks_.cell_name(our_side.block, ours.cell),
        blocks_.cell_name(their_side.block, theirs.cell), point_text(our_side.centre(ours.cell), blocks_.dimensions)));
  }
  set_link(our_side, ours.cell, *join);
  set_link(their_side, theirs.cell, reversed(*join));
  return true;
}

}  // namespace skewflow
