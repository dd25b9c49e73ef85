// Interpolation weights: a complete quadratic in coordinates that follow the grid lines.
#pragma once

#include <vector>

#include "sampling/locate.hpp"
#include "sampling/walker.hpp"

namespace skewflow {

struct WeightedPlace {
  Walker place;
  double weight = 0;
};

// Uses the cell, its neighbours along the grid lines and across its edges, with boundary
// faces in place of missing cells. A point on a boundary takes its value from faces of that boundary alone.
std::vector<WeightedPlace> interpolation_weights(const Grid& grid, const Location& location);

}  // namespace skewflow
