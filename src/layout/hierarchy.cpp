#include "layout/hierarchy.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "layout/halo_plan.hpp"

namespace skewflow {
namespace {

// A level is gathered once it has no more cells than this in all, or on each rank.
constexpr std::int64_t kGatherBelow = 4096;
constexpr std::int64_t kGatherShare = 64;

TransferPlan plan_transfer(const Layout& fine, const Layout& coarse, const Parents& parents) {
  TransferPlan plan{std::vector<int>(fine.lines), std::vector<int>(fine.lines), std::vector<int>(coarse.lines),
                    std::vector<int>(coarse.lines)};
  for (int p = 0; p < fine.patch_count(); ++p) {
    const Patch& patch = fine.patches[p];
    const Extent& from = fine.cells[p];
    const Extent& to = coarse.cells[p];
    for (int m = 0; m < 3; ++m) {
      const std::vector<int>& parent = parents[patch.block][m];
      for (int i = patch.cells.lo[m]; i < patch.cells.hi[m]; ++i) {
        const int line = fine.line(p, m, i);
        const int coarse_line = coarse.line(p, m, parent[i]);
        const bool is_second = i > 0 && parent[i - 1] == parent[i];
        const bool is_first = parent[i + 1] == parent[i];
        plan.parent[line] = (m == 0 ? to.origin : 0) + (coarse_line - to.line[m]) * to.stride[m];
        plan.toward[line] = is_second ? to.stride[m] : is_first ? -to.stride[m] : 0;
        if (is_second) continue;
        plan.child[coarse_line] = (m == 0 ? from.origin : 0) + (line - from.line[m]) * from.stride[m];
        plan.to_sibling[coarse_line] = is_first ? from.stride[m] : 0;
      }
    }
  }
  return plan;
}

Layout replicated(Topology topology) {
  topology.patches.clear();
  for (int block = 0; block < static_cast<int>(topology.blocks.size()); ++block) {
    topology.patches.push_back({block, {{}, topology.blocks[block]}, 0});
  }
  return {std::move(topology), Communicator::self(), 1};
}

std::vector<GhostProlongation> plan_foreign_ghosts(const Layout& fine, const Layout& coarse, const TransferPlan& plan) {
  if (!fine.ranks.is_split()) return {};
  // A child takes a quarter from its parent's nearer neighbour; an only child takes nothing.
  std::vector<double> taken(fine.at(0, fine.dimensions()));
  fine.for_each_rim_cell([&](int p, const Index3& cell, Side side) {
    taken[fine.at(fine.slot(p, cell), side.axis)] =
        plan.toward[fine.line(p, side.axis, cell[side.axis])] != 0 ? 0.25 : 0;
  });
  const HaloPlan halo(fine, kFaceGhosts | kAlongNormal);
  halo.exchange_on_host(taken.data(), fine.ranks);
  std::vector<bool> is_foreign(fine.slots);
  for (const int ghost : halo.receive) is_foreign[ghost % fine.slots] = true;

  std::vector<GhostProlongation> ghosts;
  fine.for_each_rim_cell([&](int p, const Index3& cell, Side side) {
    const int slot = fine.slot(p, cell);
    const int ghost = fine.slot(p, beyond(cell, side));
    if (!is_foreign[ghost]) return;
    int parent = 0;
    for (int m = 0; m < 3; ++m) parent += plan.parent[fine.line(p, m, cell[m])];
    const double share = 1 - taken[fine.at(slot, side.axis)] - taken[fine.at(ghost, side.axis)];
    ghosts.push_back(
        {ghost, slot, parent + side.outward() * coarse.cells[p].stride[side.axis], parent, static_cast<float>(share)});
  });
  return ghosts;
}

GatherPlan plan_gather(const Layout& split, const Layout& whole) {
  GatherPlan plan;
  std::vector<Patch> patches = split.topology.patches;
  std::stable_sort(patches.begin(), patches.end(), [](const Patch& a, const Patch& b) { return a.rank < b.rank; });
  plan.counts.resize(split.ranks.size());
  for (const Patch& patch : patches) {
    plan.counts[patch.rank] += static_cast<int>(patch.cells.count());
    for_each_index(patch.cells, [&](const Index3& cell) { plan.all.push_back(whole.slot(patch.block, cell)); });
  }
  const auto hand_back = [&](int p, const Index3& cell) {
    plan.back_to.push_back(split.slot(p, cell));
    plan.back_from.push_back(whole.slot(split.patches[p].block, cell));
  };
  split.for_each_cell([&](int p, const Index3& cell, int) { hand_back(p, cell); });
  plan.own = plan.back_to;
  split.for_each_rim_cell([&](int p, const Index3& cell, Side side) { hand_back(p, beyond(cell, side)); });
  return plan;
}

// For non-negative values on faces or cells.
std::vector<double> gathered(const std::vector<double>& values, const Layout& split, const Layout& whole) {
  if (values.empty()) return {};
  std::vector<double> result(whole.at(0, whole.dimensions()));
  for (int m = 0; m < split.dimensions(); ++m) {
    split.for_each_face(m, [&](int p, const Index3& face, int slot) {
      double& copy = result[whole.at(whole.slot(split.patches[p].block, face), m)];
      copy = std::max(copy, values[split.at(slot, m)]);
    });
  }
  split.ranks.max(result.data(), result.size());
  return result;
}

}  // namespace

Hierarchy::Hierarchy(const Layout& finest, const Conductances& conductances) : levels{finest} {
  // A dense solve costs the square of its size: keep that a fraction of one sweep over the finest level.
  const double dense_limit =
      std::clamp(0.4 * std::sqrt(static_cast<double>(finest.topology.cell_count())), 32.0, 512.0);
  Conductances coarse_conductances;
  for (int level = 0;; ++level) {
    const Layout& fine = levels.back();
    const Conductances& current = level == 0 ? conductances : coarse_conductances;
    const std::int64_t fine_cells = fine.topology.cell_count();
    const bool split = fine.ranks.is_split();
    if (!split && level > 0 && static_cast<double>(fine_cells) <= dense_limit) break;

    Parents parents = choose_parents(fine, current);
    Layout restricted(coarsened(fine.topology, parents), fine.ranks, 1);
    const std::int64_t cells = restricted.topology.cell_count();
    if (!split && level > 0 && cells == fine_cells) break;

    Coarsening coarsening{parents, restricted, plan_transfer(fine, restricted, parents), {}, std::nullopt};
    coarsening.foreign_ghosts = plan_foreign_ghosts(fine, restricted, coarsening.transfer);
    const bool stalls = 10 * cells > 9 * fine_cells;
    const bool is_small =
        cells <= kGatherShare * fine.ranks.size() || (cells <= kGatherBelow && !fine.ranks.is_looped());
    if (split && (stalls || is_small)) {
      levels.push_back(replicated(restricted.topology));
      coarsening.gather = plan_gather(restricted, levels.back());
    } else {
      levels.push_back(std::move(restricted));
    }
    coarsenings.push_back(std::move(coarsening));
    coarse_conductances = coarse_operator(level, current);
  }
}

Conductances Hierarchy::coarse_operator(int level, const Conductances& conductances) const {
  const Coarsening& coarsening = coarsenings[level];
  Conductances result = coarsened(conductances, levels[level], coarsening.restricted, coarsening.parents);
  if (!coarsening.gather) return result;
  return {gathered(result.face, coarsening.restricted, levels[level + 1]),
          gathered(result.dirichlet, coarsening.restricted, levels[level + 1])};
}

std::vector<double> boundary_coefficients(const Layout& layout, const Conductances& conductances) {
  std::vector<double> result(layout.slots);
  for (std::size_t n = 0; n < conductances.dirichlet.size(); ++n) result[n % layout.slots] += conductances.dirichlet[n];
  return result;
}

}  // namespace skewflow
