// The typical sizes from which the solver takes its automatic settings.
#pragma once

#include "flow/mesh.hpp"

namespace skewflow {

struct Scales {
  double length = 1;
  double cell = 1;
};

Scales measure_lengths(const Mesh& mesh);  // collective

// The speed that an acceleration gives the fluid: that of free fall, or less where viscosity holds it back.
double forced_speed(double acceleration, double length, double viscosity);

}  // namespace skewflow
