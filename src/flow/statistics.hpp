// Time averages on the device.
#pragma once

#include <string>
#include <vector>

#include "kernels/views.hpp"

namespace skewflow {

struct Flow;

struct RunningMeans {
  explicit RunningMeans(const Flow& flow);

  // Weights the present state by the part of the last step that lies in the averaging window.
  void add(const Flow& flow);

  std::vector<std::string> names;  // of the columns
  Vectors values;
  double duration = 0;
};

}  // namespace skewflow
