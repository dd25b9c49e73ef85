// A block grows from one cell, a layer at a time on each side in turn. A side stops at a boundary, at another block,
// and where its next layer is no regular lattice, as at an edge where three or five cells meet.
#include <algorithm>
#include <deque>
#include <memory>

#include "grid/faces.hpp"
#include "grid/joins/side_map.hpp"
#include "grid/meshes/adjacency.hpp"

namespace skewflow {
namespace {

// A cell as a block sees it: the block's corner (a, b, c) is the cell's corner origin ^ (a << axes[0]) ^ ...
struct Placed {
  int cell = kNoCell;
  int origin = 0;
  Index3 axes{0, 1, 2};

  int face(Side side) const {
    return 6 * cell + 2 * axes[side.axis] + ((origin >> axes[side.axis] & 1) ^ (side.high ? 1 : 0));
  }
  int corner(const Index3& at) const { return origin ^ at[0] << axes[0] ^ at[1] << axes[1] ^ at[2] << axes[2]; }
  bool operator==(const Placed& other) const {
    return cell == other.cell && origin == other.origin && axes == other.axes;
  }
};

class BlockGrower {
 public:
  BlockGrower(const CellMesh& mesh, const std::string& name)
      : mesh_(mesh), adjacency_(mesh, name), is_taken_(mesh.cells.size()) {}

  // Each block after the first starts beside an earlier one, so that their sides tend to line up.
  void grow_all() {
    int first = 0;
    for (int cell = 1; cell < static_cast<int>(mesh_.cells.size()); ++cell)
      first = rank(cell) < rank(first) ? cell : first;
    spread_from(first);
    std::vector<std::pair<double, int>> rest;
    for (int cell = 0; cell < static_cast<int>(mesh_.cells.size()); ++cell) {
      if (!is_taken_[cell]) rest.emplace_back(rank(cell), cell);
    }
    std::sort(rest.begin(), rest.end());
    for (const auto& entry : rest) spread_from(entry.second);
  }

  NodeFile file;
  std::vector<std::vector<Vec3>> nodes;  // of each block

 private:
  const Vec3& position(int cell, int corner) const { return mesh_.nodes[mesh_.cells[cell][corner]]; }

  // Along a direction in which no two cells are likely to be level.
  double rank(int cell) const {
    double sum = 0;
    for (int n = 0; n < 1 << mesh_.dimensions; ++n)
      sum += dot(position(cell, n), {0.7548776662, 0.5698402910, 0.4301597090});
    return sum;
  }

  // With i, j and k as near to x, y and z as they can be.
  Placed aligned(int cell) const {
    Matrix3 edges{};
    for (int d = 0; d < mesh_.dimensions; ++d) {
      for (int n = 0; n < 1 << mesh_.dimensions; ++n)
        edges[d] = edges[d] + ((n >> d & 1) != 0 ? 1 : -1) * position(cell, n);
      edges[d] = (1 / norm(edges[d])) * edges[d];
    }
    Placed best{cell};
    double best_score = -1;
    Index3 axes{0, 1, 2};
    do {
      // The weights and the tilt settle ties, and keep an extrusion's k along z.
      const Matrix3 directions{{{1, 0.013, 0.007}, {-0.017, 1.1, 0.011}, {0.003, 0.005, 1.2}}};
      Placed placed{cell, 0, axes};
      double score = 0;
      for (int d = 0; d < mesh_.dimensions; ++d) {
        const double along = dot(edges[axes[d]], directions[d]);
        score += std::abs(along);
        if (along < 0) placed.origin |= 1 << axes[d];
      }
      if (score > best_score) std::tie(best, best_score) = std::pair(placed, score);
    } while (std::next_permutation(axes.begin(), axes.begin() + mesh_.dimensions));
    return best;
  }

  // Has no cell at a boundary, or if the two cells disagree on the edges of their face.
  Placed step(const Placed& from, Side side) const {
    const int face = adjacency_.beyond[from.face(side)];
    if (face == kNoCell) return {};
    const Corners& theirs = mesh_.cells[face / 6];
    const auto their_corner = [&](const Index3& ours) {
      const int node = mesh_.cells[from.cell][from.corner(ours)];
      return static_cast<int>(std::find(theirs.begin(), theirs.end(), node) - theirs.begin());
    };
    const Index3 on_face = moved({}, side.axis, side.high ? 1 : 0);
    Placed to{face / 6, their_corner(on_face)};
    for (int d = 0; d < mesh_.dimensions; ++d) {
      const int bit = d == side.axis ? 1 << (face % 6 / 2) : to.origin ^ their_corner(moved(on_face, d, 1));
      if (bit != 1 && bit != 2 && bit != 4) return {};
      to.axes[d] = bit / 2;
    }
    if (!side.high) to.origin ^= 1 << to.axes[side.axis];
    return to;
  }

  // Calls visit(index, cell) over a box of a block, whose lowest cell is `first`.
  template <class Visit>
  void walk(const Box& box, const Placed& first, const Visit& visit) const {
    std::array<Placed, 3> starts{first, first, first};  // the cell, and those that begin its row and its plane
    for_each_index(box, [&](const Index3& index) {
      const int axis = index[0] > box.lo[0] ? 0 : index[1] > box.lo[1] ? 1 : 2;
      if (index != box.lo) std::fill_n(starts.begin(), axis + 1, step(starts[axis], {axis, true}));
      visit(index, starts[0]);
    });
  }

  Placed first_on(Side side) const {
    Placed first = lowest_;
    for (int n = 1; side.high && n < box_.size(side.axis); ++n) first = step(first, side);
    return first;
  }

  bool add_layer(Side side) {
    const Box last = layer(box_, side);
    std::vector<Placed> added;
    bool is_regular = true;
    walk(last, first_on(side), [&](const Index3& index, const Placed& inside) {
      const Placed next = is_regular ? step(inside, side) : Placed{};
      is_regular = next.cell != kNoCell && !is_taken_[next.cell];
      for (int d = 0; d < mesh_.dimensions && is_regular; ++d) {
        if (index[d] > last.lo[d]) is_regular = step(next, {d, false}) == added[last.offset(moved(index, d, -1))];
      }
      if (is_regular) is_taken_[added.emplace_back(next).cell] = true;
    });
    for (const Placed& placed : added) is_taken_[placed.cell] = is_regular;
    if (!is_regular) return false;
    ++box_.hi[side.axis];
    if (!side.high) lowest_ = added[0];
    return true;
  }

  void spread_from(int first) {
    for (seeds_ = {first}; !seeds_.empty(); seeds_.pop_front()) {
      if (is_taken_[seeds_.front()]) continue;
      is_taken_[seeds_.front()] = true;
      lowest_ = aligned(seeds_.front());
      box_ = box_of({});
      std::deque<Side> open;
      for (int number = 2 * mesh_.dimensions - 1; number >= 0; --number) open.push_back(side_at(number));
      for (; !open.empty(); open.pop_front()) {
        if (add_layer(open.front())) open.push_back(open.front());
      }
      for (int number = 0; number < 2 * mesh_.dimensions; ++number) finish_side(side_at(number));
      store_nodes();
    }
  }

  // Takes the names on a side, and the cells beyond it as seeds.
  void finish_side(Side side) {
    const Box cells = layer(box_, side);
    std::map<int, std::vector<int>> in_group;
    walk(cells, first_on(side), [&](const Index3& index, const Placed& placed) {
      const int face = placed.face(side);
      if (const int next = adjacency_.beyond[face]; next != kNoCell && !is_taken_[next / 6]) seeds_.push_back(next / 6);
      for (auto [entry, end] = adjacency_.groups_of_face.equal_range(face); entry != end; ++entry) {
        in_group[entry->second].resize(cells.count());
        in_group[entry->second][cells.offset(index)] = 1;
      }
    });
    for (auto& [number, marks] : in_group) {
      const FaceGroup& group = mesh_.groups[number];
      for (const Marked& part : SideMap(cells, std::move(marks)).rectangles()) {
        if (part.mark != 0)
          file.regions.push_back({group.name, static_cast<int>(nodes.size()), side, part.cells, group.kind});
      }
    }
  }

  void store_nodes() {
    const Box all = box_.grown(0, 1, mesh_.dimensions);
    const Box corners = box_of({}).grown(0, 1, mesh_.dimensions);
    file.blocks.push_back(all.hi);
    std::vector<Vec3>& own = nodes.emplace_back(all.count());
    walk(box_, lowest_, [&](const Index3& index, const Placed& placed) {
      for_each_index(corners, [&](const Index3& at) {
        own[all.offset({index[0] + at[0], index[1] + at[1], index[2] + at[2]})] =
            position(placed.cell, placed.corner(at));
      });
    });
  }

  const CellMesh& mesh_;
  Adjacency adjacency_;
  std::vector<bool> is_taken_;
  std::deque<int> seeds_;
  // The block that is growing.
  Box box_;
  Placed lowest_;
};

}  // namespace

NodeFile recover_blocks(const CellMesh& mesh, const std::string& name) {
  BlockGrower grower(mesh, name);
  grower.grow_all();
  NodeFile file = std::move(grower.file);
  file.periods = mesh.periods;
  file.flattening = mesh.flattening;
  file.nodes = [sizes = std::make_shared<std::vector<Index3>>(file.blocks),
                all = std::make_shared<std::vector<std::vector<Vec3>>>(std::move(grower.nodes))](int block,
                                                                                                 const Box& box) {
    const Box whole{{}, (*sizes)[block]};
    std::vector<Vec3> nodes;
    nodes.reserve(box.count());
    for_each_index(box, [&](const Index3& node) { nodes.push_back((*all)[block][whole.offset(node)]); });
    return nodes;
  };
  return file;
}

}  // namespace skewflow
