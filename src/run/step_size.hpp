// Where time steps end. All of it follows from the case and the present time, so a restart takes the same steps.
#pragma once

#include <optional>

#include "case/case.hpp"

namespace skewflow {

// Whether `time` is at or past `target`, up to rounding.
bool reached(double time, double target);

// Whether a multiple of `interval` lies in (before, after].
bool passed_multiple(double before, double after, const std::optional<double>& interval);

// The end of the next step towards `target`: the time left is divided into the fewest equal steps no longer than `dt`.
// Where a `fixed` dt divides both times, the result does not depend on the target at all.
double next_time(double time, double target, double dt, bool fixed);

// The same towards the case's next snapshot, plane or end, for Solver::advance_to. `dt` is Solver::preferred_dt().
// Throws DivergenceError if dt is too small to advance the time.
double next_time(const Case& setup, double time, double dt);

}  // namespace skewflow
