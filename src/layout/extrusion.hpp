// The metrics of a grid that turns out to be a plane one, repeated along z. See Extruded in kernels/metrics.hpp.
#pragma once

#include <optional>
#include <vector>

#include "layout/metric_arrays.hpp"

namespace skewflow {

struct ExtrudedPlane {
  int columns = 0;
  std::vector<double> plane;  // one PlaneMetric after the other
  std::vector<int> shift;     // these three per grid plane
  std::vector<double> depth;
  std::vector<double> inverse_gap;
};

// Collective. Nothing unless k runs along z in all blocks, and one plane gives back all metrics to round-off.
std::optional<ExtrudedPlane> find_extrusion(const Layout& layout, const MetricArrays& metrics);

}  // namespace skewflow
