// All cells of a small grid, numbered through, with what lies within two steps of each. Every rank makes the same.
#pragma once

#include <vector>

#include "grid/topology.hpp"

namespace skewflow {

struct CellGraph {
  explicit CellGraph(const Topology& topology);

  int number(int block, const Index3& cell) const {
    return first_of_block[block] + static_cast<int>(Box{{}, blocks[block]}.offset(cell));
  }

  std::vector<Index3> blocks;
  std::vector<int> first_of_block;
  std::vector<std::vector<int>> stencils;  // the cell itself included
  std::vector<int> colours;                // no stencil holds a colour twice
  int colour_count = 0;
};

}  // namespace skewflow
