// What a checkpoint remembers of its grid: enough to recognise it, and to interpolate from it.
#pragma once

#include <string>
#include <vector>

#include "grid/grid.hpp"
#include "output/files/checksum.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct GridSignature {
  int dimensions = 3;
  std::vector<Index3> blocks;
  // The size of the node coordinates, then their sums with fixed random weights. Unlike a hash, these can be compared
  // up to rounding, which differs between machines.
  std::vector<double> fingerprint;
  // For each block and direction, where the layers of cells have their centres: the mean arc length, from 0 to 1.
  std::vector<std::array<std::vector<double>, 3>> positions;

  // Collective.
  static GridSignature of(const Grid& grid, const Communicator& ranks);
  static GridSignature from_numbers(const NamedReals& numbers);
  NamedReals numbers() const;

  bool has_nodes_of(const GridSignature& other) const;
  // "17 x 13 x 11 cells", or "2 blocks of 8 x 8 and 8 x 4 cells"
  std::string describe() const;
};

}  // namespace skewflow
