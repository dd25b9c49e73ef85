// The split of blocks into patches for the ranks.
#pragma once

#include <string>
#include <vector>

#include "grid/topology.hpp"

namespace skewflow {

// Patches that tile the blocks, in the order of their ranks, with nearly equal numbers of cells per rank. A patch is at
// least two cells thick along any direction in which its block is cut. Throws InputError, starting with `place`, if
// there are more ranks than such patches.
std::vector<Patch> split_blocks(const std::vector<Index3>& blocks, int ranks, const std::string& place);

}  // namespace skewflow
