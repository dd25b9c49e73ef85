// Measures of how far cells are from cubes of equal size.
#pragma once

#include <array>
#include <cstdint>

#include "grid/grid.hpp"
#include "grid/host_field.hpp"

namespace skewflow {

enum class Measure : std::uint8_t {
  kSkewness,     // degrees by which two grid directions miss a right angle
  kAspectRatio,  // the longest of a cell's lengths over the shortest
  kStretching,   // the ratio of the lengths of neighbours along a grid line, across joins too
};

struct WorstCell {
  double value = -1;
  int block = 0;
  Index3 cell{};
  Vec3 centre{};
};

// Collective. In the order of Measure.
std::array<WorstCell, 3> worst_cells(const Grid& grid, const Communicator& ranks);

HostField quality_field(const Grid& grid, Measure measure);

}  // namespace skewflow
