#include "layout/coarsening.hpp"

#include "layout/halo_plan.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

Index3 parent_of(const Parents& parents, int block, const Index3& cell) {
  return {parents[block][0][cell[0]], parents[block][1][cell[1]], parents[block][2][cell[2]]};
}

Box parent_box(const Parents& parents, int block, const Box& box) {
  return Box{parent_of(parents, block, box.lo), parent_of(parents, block, last_index(box))}.grown(0, 1, 3);
}

}  // namespace

void cut_self_coupling(const Layout& layout, std::vector<double>& face) {
  const Walk walk(layout.topology);
  layout.for_each_rim_cell([&](int p, const Index3& cell, Side side) {
    const Position here{layout.patches[p].block, cell};
    const auto next = walk.step(here, side);
    if (!next || !next->same_cell(here)) return;
    face[layout.at(layout.slot(p, moved(cell, side.axis, side.high ? 1 : 0)), side.axis)] = 0;
  });
}

Topology coarsened(const Topology& fine, const Parents& parents) {
  Topology coarse = fine;
  for (int block = 0; block < static_cast<int>(fine.blocks.size()); ++block) {
    coarse.blocks[block] = parent_of(parents, block, fine.blocks[block]);
  }
  for (Patch& patch : coarse.patches) patch.cells = parent_box(parents, patch.block, patch.cells);
  for (Join& join : coarse.joins) {
    const Index3 theirs =
        parent_of(parents, join.to_block, join.map(moved(join.cells.lo, join.side.axis, join.side.outward())));
    join.cells = parent_box(parents, join.block, join.cells);
    const Index3 beyond = moved(join.cells.lo, join.side.axis, join.side.outward());
    for (int d = 0; d < 3; ++d) join.offset[d] = theirs[join.axis[d]] - join.sign[d] * beyond[d];
  }
  return coarse;
}

Conductances coarsened(const Conductances& conductances, const Layout& fine, const Layout& coarse,
                       const Parents& parents) {
  const std::size_t size = coarse.at(0, coarse.dimensions());
  Conductances result{std::vector<double>(size), std::vector<double>(conductances.dirichlet.empty() ? 0 : size)};
  std::vector<double> inner(size);  // between a coarse cell's children

  for (int m = 0; m < fine.dimensions(); ++m) {
    fine.for_each_face(m, [&](int p, const Index3& face, int slot) {
      const Patch& patch = fine.patches[p];
      const std::vector<int>& along = parents[patch.block][m];
      const std::size_t parent = coarse.at(coarse.slot(p, parent_of(parents, patch.block, face)), m);
      const bool dropped = face[m] > 0 && along[face[m] - 1] == along[face[m]];
      (dropped ? inner : result.face)[parent] += conductances.face[fine.at(slot, m)];
      if (!result.dirichlet.empty() && face[m] < patch.cells.hi[m]) {
        result.dirichlet[parent] += conductances.dirichlet[fine.at(slot, m)];
      }
    });
  }

  std::vector<double>& half_resistance = inner;
  for (double& value : half_resistance) value = value > 0 ? 0.5 / value : 0;
  HaloPlan(coarse, kFaceGhosts | kAlongNormal).exchange_on_host(half_resistance.data(), coarse.ranks);

  const auto in_series = [](double conductance, double resistance) {
    return conductance / (1 + conductance * resistance);
  };
  for (int m = 0; m < coarse.dimensions(); ++m) {
    coarse.for_each_face(m, [&](int p, const Index3&, int slot) {
      const std::size_t at = coarse.at(slot, m);
      result.face[at] =
          in_series(result.face[at], half_resistance[at] + half_resistance[at - coarse.cells[p].stride[m]]);
      if (!result.dirichlet.empty()) result.dirichlet[at] = in_series(result.dirichlet[at], half_resistance[at]);
    });
  }
  cut_self_coupling(coarse, result.face);
  return result;
}

}  // namespace skewflow
