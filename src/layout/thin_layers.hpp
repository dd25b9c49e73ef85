// Where a patch's cells are thin, for the solves along grid lines. See StiffLines in kernels/line_loop.hpp.
#pragma once

#include <vector>

#include "layout/metric_arrays.hpp"

namespace skewflow {

struct ThinLayers {
  ThinLayers() = default;
  // In each patch, across the direction in which its cells are thinnest.
  ThinLayers(const Layout& layout, const MetricArrays& metrics);

  std::vector<int> lengths;
  std::vector<double> thinness;
  Extents first_layers;

  double joined_per_line(double least_thinness) const;  // cells, on average over the patches
};

}  // namespace skewflow
