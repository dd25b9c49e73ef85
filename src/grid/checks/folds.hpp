// The first pass over all cells: their orientation, and where they lie.
#pragma once

#include <vector>

#include "grid/blocks.hpp"
#include "grid/grid.hpp"

namespace skewflow {

// 1 or -1: that of most of a sample of the block's cells.
int find_handedness(const Blocks& blocks, int block);

// Throws InputError for a cell that is folded or has no volume. Returns tiles that cover `cells`.
std::vector<Tile> check_cells(const Blocks& blocks, int block, const Box& cells);

}  // namespace skewflow
