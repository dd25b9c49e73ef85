#include "layout/cell_graph.hpp"

#include <algorithm>

#include "grid/faces.hpp"
#include "layout/walk.hpp"

namespace skewflow {

CellGraph::CellGraph(const Topology& topology) : blocks(topology.blocks), first_of_block{0} {
  for (const Index3& cells : blocks)
    first_of_block.push_back(first_of_block.back() + static_cast<int>(Box{{}, cells}.count()));
  const Walk walk(topology);
  std::vector<std::vector<int>> neighbours;
  for (int block = 0; block < static_cast<int>(blocks.size()); ++block) {
    for_each_index({{}, blocks[block]}, [&](const Index3& cell) {
      std::vector<int>& own = neighbours.emplace_back(1, number(block, cell));
      for (int side = 0; side < 2 * topology.dimensions; ++side) {
        if (const auto next = walk.step({block, cell}, side_at(side))) own.push_back(number(next->block, next->cell));
      }
    });
  }
  for (const std::vector<int>& own : neighbours) {
    std::vector<int>& stencil = stencils.emplace_back();
    for (const int next : own) stencil.insert(stencil.end(), neighbours[next].begin(), neighbours[next].end());
    std::sort(stencil.begin(), stencil.end());
    stencil.erase(std::unique(stencil.begin(), stencil.end()), stencil.end());
  }

  colours.assign(stencils.size(), -1);
  for (std::size_t cell = 0; cell < stencils.size(); ++cell) {
    std::vector<bool> taken(colour_count + 1);
    for (const int sharer : stencils[cell]) {
      for (const int other : stencils[sharer]) {
        if (colours[other] >= 0) taken[colours[other]] = true;
      }
    }
    colours[cell] = static_cast<int>(std::find(taken.begin(), taken.end(), false) - taken.begin());
    colour_count = std::max(colour_count, colours[cell] + 1);
  }
}

}  // namespace skewflow
