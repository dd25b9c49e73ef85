#include "run/stepping.hpp"

#include "run/step_size.hpp"

namespace skewflow {
namespace {

bool is_out_of_steps(const Time& time, const Diagnostics& state) {
  return time.max_steps && state.step >= *time.max_steps;
}

bool has_converged(const Time& time, const Diagnostics& state) {
  return state.step > 0 && state.residual < time.tolerance;
}

}  // namespace

void take_step(const Case& setup, Solver& solver) {
  if (setup.time.steady) return solver.iterate();
  solver.advance_to(next_time(setup, solver.diagnostics().time, solver.preferred_dt()));
}

bool is_over(const Time& time, const Diagnostics& state) {
  return is_out_of_steps(time, state) || state.has_stalled ||
         (time.steady ? has_converged(time, state) : reached(state.time, time.end));
}

bool has_given_up(const Time& time, const Diagnostics& state) {
  return time.steady && is_over(time, state) && !has_converged(time, state);
}

}  // namespace skewflow
