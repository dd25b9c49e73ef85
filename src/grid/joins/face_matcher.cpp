// Faces are sorted by their centre's projection on a line. Each rank takes a stretch of that line with a fair share of
// the faces, is sent those, and returns the links to their owners.
#include "grid/joins/face_matcher.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <tuple>

#include "base/errors.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

// Two nodes are one if their distance is small beside the cell's longest edge, or is the rounding of six digits ...
constexpr double kOfLongestEdge = 1e-3;
constexpr double kOfCoordinate = 1e-5;
// ... and if it is also below this part of the cell along each grid direction, which keeps thin wall cells apart.
constexpr double kOfCell = 0.25;

// A unit vector that is normal to no likely side.
constexpr Vec3 kKeyDirection{0.5257311121, 0.6881909602, 0.5};

constexpr int kSamplesPerRank = 16;

// A cell at a side of its block.
struct SideCell {
  const BlockSide& on;
  Index3 cell;
  const CellGeometry& geometry;
  std::array<Vec3, 3> edges{cell_edge(geometry, cell, 0), cell_edge(geometry, cell, 1), cell_edge(geometry, cell, 2)};

  Vec3 centre() const { return face_centre(geometry, cell, on.side); }
  double reach() const {
    double longest = 0;
    for (int axis = 0; axis < geometry.dimensions; ++axis) longest = std::max(longest, norm(edges[axis]));
    return std::clamp(kOfCoordinate * largest_component(centre()), kOfLongestEdge * longest, longest);
  }
  // Along the face its own edges count, which at the tip of a wedge are far shorter than the cell's.
  bool is_small(const Vec3& gap) const {
    std::array<Vec3, 3> basis = edges;
    const Box nodes = side_nodes(box_of(cell), on.side, geometry.dimensions);
    for (int axis = 0; axis < geometry.dimensions; ++axis) {
      if (axis == on.side.axis) continue;
      basis[axis] = {};
      for_each_index(nodes, [&](const Index3& node) {
        const double share = (node[axis] == cell[axis] ? -1.0 : 1.0) / (geometry.dimensions - 1);
        basis[axis] = basis[axis] + share * geometry.node(node);
      });
    }
    return largest_component(components_in(basis, gap)) < kOfCell;
  }
  Vec3 area() const { return outward_area(geometry, cell, on.side); }
};

// A face as it travels between the ranks.
struct Face {
  Vec3 centre{};
  double reach = 0;  // the largest distance between nodes that count as one
  int rank = 0;
  int own_side = 0;  // in that rank's Shell::own
  int side = 0;
  Index3 cell{};
  std::array<Vec3, 8> nodes{};  // of the cell

  double key() const { return dot(centre, kKeyDirection); }
  double key(const Motion& motion) const { return dot(motion(centre), kKeyDirection); }
};

struct Link {
  int own_side = 0;
  Join join;  // of one cell
};

// One of the 8 ways (2 in 2D) to lay a face on another.
Join oriented(const SideCell& ours, const SideCell& theirs, unsigned orientation) {
  const auto along = [&](int normal, unsigned n) { return n == 0 ? (normal == 0 ? 1 : 0) : (normal == 2 ? 1 : 2); };
  const Side side = ours.on.side;
  Join join;
  join.block = ours.on.block;
  join.side = side;
  join.cells = box_of(ours.cell);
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

std::optional<Join> match(const SideCell& ours, const SideCell& theirs, double reach) {
  const int dimensions = ours.geometry.dimensions;
  for (unsigned orientation = 0; orientation < (dimensions == 2 ? 2U : 8U); ++orientation) {
    const Join join = oriented(ours, theirs, orientation);
    bool alike = true;
    for_each_index(side_nodes(box_of(ours.cell), join.side, dimensions), [&](const Index3& node) {
      if (!alike) return;
      const Vec3 gap = theirs.geometry.node(their_node(join, node)) - ours.geometry.node(node);
      alike = gap == Vec3{} || (norm(gap) <= reach && ours.is_small(gap) && theirs.is_small(gap));
    });
    if (alike) return join;
  }
  return std::nullopt;
}

std::vector<Face> open_faces(const Shell& shell, const Reservations& reservations) {
  std::vector<Face> faces;
  for (int n = 0; n < static_cast<int>(shell.own.size()); ++n) {
    const OwnSide& own = shell.own[n];
    const BlockSide& side = shell.sides[own.index];
    for_each_index(own.cells, [&](const Index3& cell) {
      if (!side.is_free(cell) || (!reservations.empty() && reservations[own.index].at(cell) == kReserved)) return;
      const SideCell here{side, cell, own.geometry};
      Face& face = faces.emplace_back(Face{here.centre(), here.reach(), shell.ranks.rank(), n, own.index, cell});
      const Box nodes = box_of(cell).grown(0, 1, shell.blocks.dimensions);
      for_each_index(nodes, [&](const Index3& node) { face.nodes[nodes.offset(node)] = own.geometry.node(node); });
    });
  }
  return faces;
}

// The keys at which one rank's stretch ends and the next begins.
std::vector<double> borders_for(const std::vector<Face>& faces, const Communicator& ranks) {
  const double total = ranks.sum(static_cast<double>(faces.size()));
  const auto stride = static_cast<std::size_t>(total / (kSamplesPerRank * ranks.size())) + 1;
  std::vector<double> samples;
  for (std::size_t n = 0; n < faces.size(); n += stride) samples.push_back(faces[n].key());
  samples = gather_values(samples, ranks);
  std::sort(samples.begin(), samples.end());
  std::vector<double> borders;
  for (int rank = 1; rank < ranks.size() && !samples.empty(); ++rank)
    borders.push_back(samples[samples.size() * rank / ranks.size()]);
  return borders;
}

// Sends each face to the ranks whose stretch its key may lie in: with `widened`, within its reach.
std::vector<Face> distribute(const std::vector<Face>& faces, const Motion& motion, bool widened,
                             const std::vector<double>& borders, const Communicator& ranks) {
  const auto rank_at = [&](double key) {
    return std::upper_bound(borders.begin(), borders.end(), key) - borders.begin();
  };
  std::vector<std::vector<Face>> outgoing(ranks.size());
  for (const Face& face : faces) {
    const double reach = widened ? face.reach : 0;
    for (auto rank = rank_at(face.key(motion) - reach); rank <= rank_at(face.key(motion) + reach); ++rank)
      outgoing[rank].push_back(face);
  }
  return exchange_values(std::move(outgoing), ranks);
}

class PairTest {
 public:
  PairTest(const Shell& shell, const Motion& motion) : shell_(shell), motion_(motion) {}

  std::optional<Join> operator()(const Face& ours, const Face& theirs) {
    const double reach = std::min(ours.reach, theirs.reach);
    if (norm(motion_(theirs.centre) - ours.centre) > reach) return std::nullopt;
    const SideCell here = unpack(ours, {}, geometries_[0]);
    const SideCell there = unpack(theirs, motion_, geometries_[1]);
    std::optional<Join> join = match(here, there, reach);
    if (join) join->motion = motion_;
    if (!join || dot(here.area(), there.area()) <= 0) return join;
    if (motion_.moves()) return std::nullopt;
    const Blocks& blocks = shell_.blocks;
    throw InputError(
        fmt::format("{}: {} and {} overlap at {}. Is a block given twice, or wrapped by more than a full turn?",
                    blocks.list[here.on.block].place, blocks.cell_name(here.on.block, ours.cell),
                    blocks.cell_name(there.on.block, theirs.cell), point_text(ours.centre, blocks.dimensions)));
  }

 private:
  SideCell unpack(const Face& face, const Motion& motion, CellGeometry& geometry) const {
    const BlockSide& side = shell_.sides[face.side];
    geometry.dimensions = shell_.blocks.dimensions;
    geometry.handedness = shell_.blocks.list[side.block].handedness;
    geometry.node_box = box_of(face.cell).grown(0, 1, geometry.dimensions);
    geometry.nodes.resize(face.nodes.size());
    std::transform(face.nodes.begin(), face.nodes.end(), geometry.nodes.begin(), motion);
    return {side, face.cell, geometry};
  }

  const Shell& shell_;
  Motion motion_;
  std::array<CellGeometry, 2> geometries_;
};

// The links for each rank.
std::vector<std::vector<Link>> pair_up(const Shell& shell, const std::vector<Face>& seekers,
                                       const std::vector<Face>& targets, const Motion& motion) {
  std::vector<std::pair<double, const Face*>> sorted;
  sorted.reserve(targets.size());
  for (const Face& face : targets) sorted.emplace_back(face.key(motion), &face);
  std::sort(sorted.begin(), sorted.end());
  PairTest test(shell, motion);
  std::vector<std::vector<Link>> links(shell.ranks.size());
  for (const Face& ours : seekers) {
    auto next = std::lower_bound(sorted.begin(), sorted.end(), ours.key() - ours.reach,
                                 [](const auto& entry, double bound) { return entry.first < bound; });
    for (; next != sorted.end() && next->first <= ours.key() + ours.reach; ++next) {
      const Face& theirs = *next->second;
      // Without a motion, each pair is met from both of its faces.
      if (!motion.moves() && std::tie(ours.side, ours.cell) >= std::tie(theirs.side, theirs.cell)) continue;
      if (const std::optional<Join> join = test(ours, theirs)) {
        links[ours.rank].push_back({ours.own_side, *join});
        links[theirs.rank].push_back({theirs.own_side, reversed(*join)});
      }
    }
  }
  return links;
}

std::vector<Join> as_rectangles(const Shell& shell, const std::vector<Link>& links) {
  std::vector<std::vector<Join>> kinds(shell.own.size());
  std::vector<std::vector<int>> marks(shell.own.size());
  for (const auto& [n, join] : links) {
    marks[n].resize(shell.own[n].cells.count(), BlockSide::kFree);
    marks[n][shell.own[n].cells.offset(join.cells.lo)] = link_number(kinds[n], join);
  }
  std::vector<Join> joins;
  for (std::size_t n = 0; n < marks.size(); ++n) {
    if (marks[n].empty()) continue;
    for (const auto& [cells, mark] : SideMap(shell.own[n].cells, std::move(marks[n])).rectangles()) {
      if (mark != BlockSide::kFree) joins.emplace_back(kinds[n][mark]).cells = cells;
    }
  }
  return joins;
}

}  // namespace

void link_faces(Shell& shell, const Motion& motion, const Reservations& reservations) {
  const Communicator& ranks = shell.ranks;
  const std::vector<Face> faces = open_faces(shell, reservations);
  std::vector<std::vector<Link>> links;
  if (ranks.size() == 1) {
    links = pair_up(shell, faces, faces, motion);
  } else {
    const std::vector<double> borders = borders_for(faces, ranks);
    const std::vector<Face> seekers = distribute(faces, {}, false, borders, ranks);
    const std::vector<Face> targets = distribute(faces, motion, true, borders, ranks);
    ranks.together([&] { links = pair_up(shell, seekers, targets, motion); });
  }
  shell.add_links(as_rectangles(shell, exchange_values(std::move(links), ranks)));
}

}  // namespace skewflow
