// What makes an inflow turbulent. Neither kind has a state of its own, so a restart needs nothing of them.
#pragma once

#include <functional>

#include "flow/boundaries/boundaries.hpp"

namespace skewflow {

// Changes the velocities that a boundary's formulas have just given. Collective, like the two that make one.
using InflowTurbulator = std::function<void(double time, const Vectors& given)>;

InflowTurbulator synthetic_inflow(const Boundary& inflow, int number, const Mesh& mesh, const Boundaries& boundaries);
// It reads the old level of `velocity`, which must outlive it.
InflowTurbulator recycled_inflow(const Boundary& inflow, int number, const Mesh& mesh, const Boundaries& boundaries,
                                 const TimeLevels& velocity);

}  // namespace skewflow
