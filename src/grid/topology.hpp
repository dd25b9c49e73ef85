// Blocks, the joins between them, and their split into patches. Small: every rank holds all of it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/motion.hpp"

namespace skewflow {

// Where cells continue beyond part of a block's side: a periodic side, a seam, a wake cut or another block.
// Each join is listed from both of its sides.
struct Join {
  int block = 0;
  Side side;
  Box cells;  // the cells of `block` that touch the join
  int to_block = 0;
  Index3 axis{0, 1, 2};  // our direction d is their direction axis[d] ...
  Index3 sign{1, 1, 1};  // ... running with (1) or against (-1) it
  Index3 offset{};
  Motion motion;  // takes a point of theirs to where it is seen from here

  // The cell of `to_block` that stands at our index `beyond` the side.
  Index3 map(const Index3& beyond) const {
    Index3 theirs{};
    for (int d = 0; d < 3; ++d) theirs[axis[d]] = sign[d] * beyond[d] + offset[d];
    return theirs;
  }
};

// A box of one block's cells, owned by one rank.
struct Patch {
  int block = 0;
  Box cells;
  int rank = 0;
};

struct Topology {
  int dimensions = 3;
  std::vector<Index3> blocks;  // cells per direction; one along k in 2D
  std::vector<Join> joins;
  std::vector<Patch> patches;  // they tile the blocks

  std::int64_t cell_count() const {
    std::int64_t count = 0;
    for (const Index3& cells : blocks) count += Box{{}, cells}.count();
    return count;
  }
  // Of the first join that is periodic by rotation.
  std::optional<Turn> turn() const {
    for (const Join& join : joins) {
      if (join.motion.turns()) return Turn(join.motion);
    }
    return std::nullopt;
  }
  // In the order of `patches`, which is the order of all per-patch data.
  std::vector<Patch> patches_of(int rank) const {
    std::vector<Patch> own;
    for (const Patch& patch : patches) {
      if (patch.rank == rank) own.push_back(patch);
    }
    return own;
  }
};

// Patches that tile the blocks, in the order of their ranks, with nearly equal numbers of cells per rank. A patch is at
// least two cells thick along any direction in which its block is cut. Throws InputError, starting with `place`, if
// there are more ranks than such patches.
std::vector<Patch> split_blocks(const std::vector<Index3>& blocks, int ranks, const std::string& place);

}  // namespace skewflow
