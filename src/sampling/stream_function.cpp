#include "sampling/stream_function.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <optional>
#include <tuple>

#include "grid/faces.hpp"
#include "parallel/gather_values.hpp"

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

// A node as one of all ranks' patches holds it.
struct PatchNode {
  std::size_t patch = 0;
  Index3 node{};
};

PatchNode in_patch(const Topology& topology, const BlockNode& at) {
  const auto holds = [&](const Patch& patch) {
    return patch.block == at.block && patch.cells.grown(0, 1, 2).contains(at.node);
  };
  const auto found = std::find_if(topology.patches.begin(), topology.patches.end(), holds);
  return {static_cast<std::size_t>(found - topology.patches.begin()), at.node};
}

// Pairs of nodes at which psi goes on from one patch into another, best first. A periodic side is the last resort, as
// psi jumps there by the flow along it.
std::vector<std::pair<PatchNode, PatchNode>> contacts_of(const Topology& topology) {
  const std::vector<Patch>& patches = topology.patches;
  std::vector<std::pair<PatchNode, PatchNode>> contacts;
  for (std::size_t from = 0; from < patches.size(); ++from) {
    for (std::size_t to = 0; to < patches.size(); ++to) {
      const Box shared = overlap(patches[from].cells.grown(0, 1, 2), patches[to].cells.grown(0, 1, 2));
      if (patches[from].block == patches[to].block && !shared.empty())
        contacts.push_back({{from, shared.lo}, {to, shared.lo}});
    }
  }
  for (const bool periodic : {false, true}) {
    for (const Join& join : topology.joins) {
      if (join.motion.moves() != periodic) continue;
      const Index3 node = face_index(join.cells.lo, join.side);
      contacts.emplace_back(in_patch(topology, {join.block, node}),
                            in_patch(topology, {join.to_block, their_node(join, node)}));
    }
  }
  return contacts;
}

// Adds to each of this rank's patches the constant with which it continues the others, from zero at `zero`.
void join_patches(const Topology& topology, const PatchNode& zero, HostField& psi, const Communicator& ranks) {
  std::map<std::size_t, PatchValues*> own;
  for (std::size_t patch = 0, n = 0; patch < topology.patches.size(); ++patch) {
    if (topology.patches[patch].rank == ranks.rank()) own[patch] = &psi[n++];
  }
  const auto own_value = [&](const PatchNode& at) { return own.count(at.patch) > 0 ? (*own[at.patch])(at.node) : 0; };
  const auto contacts = contacts_of(topology);
  std::vector<double> jumps(contacts.size());
  for (std::size_t n = 0; n < jumps.size(); ++n)
    jumps[n] = own_value(contacts[n].first) - own_value(contacts[n].second);
  ranks.sum(jumps.data(), jumps.size());

  std::vector<std::optional<double>> constants(topology.patches.size());
  const auto leads_on = [&](const auto& contact) {
    return constants[contact.first.patch] && !constants[contact.second.patch];
  };
  const auto spread_from = [&](std::size_t patch, double constant) {
    if (!constants[patch]) constants[patch] = constant;
    for (auto next = contacts.begin();
         (next = std::find_if(contacts.begin(), contacts.end(), leads_on)) != contacts.end();) {
      constants[next->second.patch] = constants[next->first.patch].value_or(0) + jumps[next - contacts.begin()];
    }
  };
  spread_from(zero.patch, 0 - ranks.sum(own_value(zero)));
  // A part of the domain that nothing joins to the rest starts at its first node.
  for (int block = 0; block < static_cast<int>(topology.blocks.size()); ++block)
    spread_from(in_patch(topology, {block, {}}).patch, 0);
  for (const auto& [patch, values] : own) {
    for (double& value : values->values) value += constants[patch].value_or(0);
  }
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
  join_patches(grid.topology(), in_patch(grid.topology(), origin(setup, grid)), result.nodes, ranks);
  result.min = 0 - highest(grid, result.nodes, -1, ranks);
  result.max = highest(grid, result.nodes, 1, ranks);
  return result;
}

}  // namespace skewflow
