// Taking a case's steps, and when they end.
#pragma once

#include "flow/solver.hpp"

namespace skewflow {

void take_step(const Case& setup, Solver& solver);

// At the end time or the step limit, or converged.
bool is_over(const Time& time, const Diagnostics& state);

// A steady run that is at its step limit or has stalled, and has not converged.
bool has_given_up(const Time& time, const Diagnostics& state);

}  // namespace skewflow
