#include "sampling/stream_function.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <optional>
#include <tuple>

#include "grid/blocks.hpp"
#include "grid/faces.hpp"
#include "grid/gather_values.hpp"

namespace skewflow {
namespace {

struct BlockNode {
  int block = 0;
  Index3 node{};
};

// psi rises along an edge by the flux through it. Zero at the patch's first node.
PatchValues sum_fluxes(const Box& cells, int handedness, const PatchValues& flux_i, const PatchValues& flux_j) {
  PatchValues psi{cells.grown(0, 1, 2), {}};
  psi.values.reserve(psi.box.count());
  for_each_index(psi.box, [&](const Index3& node) {
    const Index3 left = moved(node, 0, -1);
    const Index3 below = moved(node, 1, -1);
    if (node[0] > cells.lo[0]) {
      psi.values.push_back(psi(left) - handedness * flux_j(left));
    } else {
      psi.values.push_back(node[1] > cells.lo[1] ? psi(below) + handedness * flux_i(below) : 0);
    }
  });
  return psi;
}

// The node at which psi is zero.
BlockNode origin(const Case& setup, const Grid& grid) {
  BlockNode best;
  std::pair<BoundaryType, int> least{BoundaryType::kInflow, -1};  // walls come first, then slip walls
  for (int block = 0; block < grid.blocks().count(); ++block) {
    for (int number = 0; number < 4; ++number) {
      const Side side = side_at(number);
      for_each_index(layer(grid.blocks().cells(block), side), [&](const Index3& cell) {
        const int boundary = grid.boundary_at(block, cell, side);
        if (boundary < 0 || std::make_pair(setup.boundaries[boundary].type, boundary) >= least) return;
        least = {setup.boundaries[boundary].type, boundary};
        best = {block, face_index(cell, side)};
      });
    }
  }
  return best;
}

// The values on the rims of all ranks' patches, and the constant that each patch needs to continue its neighbours.
class Rims {
 public:
  Rims(const Grid& grid, const HostField& own, const Communicator& ranks)
      : patches_(grid.topology().patches), constants_(patches_.size()) {
    std::vector<Value> mine;
    auto psi = own.begin();
    for (std::size_t patch = 0; patch < patches_.size(); ++patch) {
      if (patches_[patch].rank != ranks.rank()) continue;
      for (int number = 0; number < 4; ++number) {
        for_each_index(layer(psi->box, side_at(number)), [&](const Index3& n) {
          mine.push_back({patch, n, (*psi)(n)});
        });
      }
      ++psi;
    }
    for (const Value& value : gather_values(mine, ranks)) values_[{value.patch, value.node}] = value.psi;
  }

  bool reached(const BlockNode& at) const { return constants_[patch_at(at)].has_value(); }
  double constant(std::size_t patch) const { return constants_[patch].value_or(0); }
  double psi(const BlockNode& at) const { return constant(patch_at(at)) + values_.at({patch_at(at), at.node}); }

  // Sets the constants of a whole block from the value at one node on its sides.
  void set_block(const BlockNode& at, double psi) {
    std::vector<std::size_t> open{patch_at(at)};
    constants_[open[0]] = psi - values_.at({open[0], at.node});
    while (!open.empty()) {
      const std::size_t from = open.back();
      open.pop_back();
      for (std::size_t to = 0; to < patches_.size(); ++to) {
        const Box shared = overlap(nodes(from), nodes(to));
        if (constants_[to] || patches_[to].block != at.block || shared.empty()) continue;
        constants_[to] = constant(from) + values_.at({from, shared.lo}) - values_.at({to, shared.lo});
        open.push_back(to);
      }
    }
  }

 private:
  struct Value {
    std::size_t patch = 0;
    Index3 node{};
    double psi = 0;
  };

  Box nodes(std::size_t patch) const { return patches_[patch].cells.grown(0, 1, 2); }
  std::size_t patch_at(const BlockNode& at) const {
    std::size_t patch = 0;
    while (patches_[patch].block != at.block || !nodes(patch).contains(at.node)) ++patch;
    return patch;
  }

  const std::vector<Patch>& patches_;
  std::vector<std::optional<double>> constants_;
  std::map<std::pair<std::size_t, Index3>, double> values_;
};

// Carries psi into one more block. A periodic side is the last resort, as psi jumps there by the flow along it.
bool reach_next_block(const Topology& topology, Rims& rims) {
  for (const bool across_shifts : {false, true}) {
    for (const Join& join : topology.joins) {
      const BlockNode ours{join.block, face_index(join.cells.lo, join.side)};
      const BlockNode theirs{join.to_block, their_node(join, ours.node)};
      if ((join.shift != Vec3{} && !across_shifts) || !rims.reached(ours) || rims.reached(theirs)) continue;
      rims.set_block(theirs, rims.psi(ours));
      return true;
    }
  }
  for (int block = 0; block < static_cast<int>(topology.blocks.size()); ++block) {
    if (rims.reached({block, {}})) continue;
    rims.set_block({block, {}}, 0);
    return true;
  }
  return false;
}

// The peak of the quadratic through 3 x 3 values, if it lies among them.
double peak(const std::array<double, 9>& f) {
  const double fx = (f[5] - f[3]) / 2;
  const double fy = (f[7] - f[1]) / 2;
  const double fxx = f[3] - 2 * f[4] + f[5];
  const double fyy = f[1] - 2 * f[4] + f[7];
  const double fxy = (f[0] - f[2] - f[6] + f[8]) / 4;
  const double determinant = fxx * fyy - fxy * fxy;
  const double x = (fxy * fy - fyy * fx) / determinant;
  const double y = (fxy * fx - fxx * fy) / determinant;
  return determinant > 0 && std::abs(x) <= 1.5 && std::abs(y) <= 1.5 ? f[4] + (fx * x + fy * y) / 2 : f[4];
}

// Of sign * psi.
double highest(const Grid& grid, const HostField& psi, double sign, const Communicator& ranks) {
  struct Top {
    double value = -std::numeric_limits<double>::infinity();
    BlockNode at;
  };
  const auto is_lower = [](const Top& a, const Top& b) {
    return std::tie(a.value, a.at.block, a.at.node) < std::tie(b.value, b.at.block, b.at.node);
  };
  Top top;
  for (std::size_t patch = 0; patch < psi.size(); ++patch) {
    for_each_index(psi[patch].box, [&](const Index3& node) {
      top = std::max(top, Top{sign * psi[patch](node), {grid.patches()[patch].block, node}}, is_lower);
    });
  }
  for (const Top& other : gather_values<Top>({top}, ranks)) top = std::max(top, other, is_lower);
  if (!grid.blocks().cells(top.at.block).grown(-1, 0, 2).contains(top.at.node)) return top.value;

  const Box around = box_of(top.at.node).grown(1, 1, 2);
  std::array<double, 9> values{};
  values.fill(Top{}.value);
  for (std::size_t patch = 0; patch < psi.size(); ++patch) {
    if (grid.patches()[patch].block != top.at.block) continue;
    for_each_index(overlap(around, psi[patch].box),
                   [&](const Index3& n) { values[around.offset(n)] = sign * psi[patch](n); });
  }
  ranks.max(values.data(), values.size());
  return peak(values);
}

}  // namespace

StreamFunction stream_function(const Case& setup, const Grid& grid, const HostField& flux_i, const HostField& flux_j,
                               const Communicator& ranks) {
  StreamFunction result;
  for (std::size_t n = 0; n < grid.patches().size(); ++n) {
    const Patch& patch = grid.patches()[n];
    result.nodes.push_back(sum_fluxes(patch.cells, grid.blocks().list[patch.block].handedness, flux_i[n], flux_j[n]));
  }
  Rims rims(grid, result.nodes, ranks);
  rims.set_block(origin(setup, grid), 0);
  while (reach_next_block(grid.topology(), rims)) {
  }
  auto own = result.nodes.begin();
  for (std::size_t patch = 0; patch < grid.topology().patches.size(); ++patch) {
    if (grid.topology().patches[patch].rank != ranks.rank()) continue;
    for (double& value : own->values) value += rims.constant(patch);
    ++own;
  }
  result.min = 0 - highest(grid, result.nodes, -1, ranks);
  result.max = highest(grid, result.nodes, 1, ranks);
  return result;
}

}  // namespace skewflow
