// One step of the implicit midpoint rule: Steps 1 to 7 of Yanaoka's scheme.
#include <algorithm>
#include <cmath>
#include <utility>

#include "flow/steps.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kDtGrowth = 1.2;

// Makes the present the old level, and guesses the next from the last two.
void extrapolate(Scalars& next, Scalars& old, double ratio) {
  std::swap(next, old);
  kernels::axpby(1 + ratio, old, -ratio, next);
}

void extrapolate(TimeLevels& field, double ratio) {
  std::swap(field.next, field.old);
  kernels::axpby(1 + ratio, flattened(field.old), -ratio, flattened(field.next));
}

// The paper starts from the old values. Extrapolating them saves one outer iteration.
void guess_next_level(Flow& flow, double time, double dt) {
  const Phase phase("first guess");
  Diagnostics& now = flow.diagnostics;
  // `direct` hardly corrects the roughest pressure modes, and extrapolating those would make them grow.
  const bool from_old = now.step == 0 || flow.setup.scheme.interpolation == Interpolation::kDirect;
  const double ratio = from_old ? 0 : std::min(dt / now.dt, 2.0);
  extrapolate(flow.velocity, ratio);
  extrapolate(flow.flux, ratio);
  if (flow.is_heated()) extrapolate(flow.temperature, ratio);
  extrapolate(flow.pressure, flow.previous_pressure, now.step < 2 ? 0 : ratio);
  flow.boundaries.set_time(time);
  flow.sources->set_time(time - 0.5 * dt);
  fill_ghosts(flow, Joins::kValid);
  prepare_transport(flow, dt);
  now.outer_iterations = now.pressure_iterations = 0;
}

bool has_converged(Flow& flow, double velocity_change, double temperature_change) {
  const Scheme& scheme = flow.setup.scheme;
  const int iterations = ++flow.diagnostics.outer_iterations;
  if (iterations >= scheme.max_outer) return true;
  if (iterations < 2 || scheme.outer_tolerance == 0.0) return false;  // second order needs two
  const Totals<0, 2> change = over_ranks(flow.mesh.ranks, Totals<0, 2>{{velocity_change, temperature_change}});

  return !(change[0] > velocity_tolerance(flow)) && !(change[1] > temperature_tolerance(flow));  // a NaN ends it too
}

void finish_step(Flow& flow, double time, double dt) {
  const Phase phase("end of step");
  kernels::axpby(2.0, flow.pressure, -1.0, flow.level_pressure);  // p^{n+1} = 2 P - p^n
  flow.boundaries.fill_pressure(flow.level_pressure, Joins::kValid);
  balance_outflow(flow);
  flow.dt_limit = kDtGrowth * preferred_dt(flow);
  flow.diagnostics.step += 1;
  flow.diagnostics.time = time;
  flow.previous_dt = std::exchange(flow.diagnostics.dt, dt);
  measure(flow);
  stop_if_diverged(flow);
  if (flow.means) flow.means->add(flow);
}

}  // namespace

void advance(Flow& flow, double time) {
  const double dt = time - flow.diagnostics.time;
  guess_next_level(flow, time, dt);  // Step 1
  for (bool converged = false; !converged;) {
    const double predicted = predict_velocity(flow, dt);                      // Step 2
    interpolate_flux(flow, dt);                                               // Step 3
    const double corrected = correct_pressure(flow, dt);                      // Step 4
    const double heated = solve_temperature(flow, dt);                        // Step 5
    converged = has_converged(flow, std::max(predicted, corrected), heated);  // Step 6
  }
  finish_step(flow, time, dt);  // Step 7
}

double preferred_dt(const Flow& flow) {
  const Time& time = flow.setup.time;
  if (time.dt) return *time.dt;
  const Physics& physics = flow.setup.physics;
  const Scales& scales = flow.scales;
  // Beside the CFL target: forces may not move the fluid further than that in a step, and diffusion takes many steps.
  const double least_rate =
      std::max({flow.rate, flow.boundaries.rate, std::sqrt(scales.acceleration / scales.cell),
                100 * std::max(physics.viscosity(), physics.diffusivity()) / (scales.length * scales.length)});
  return least_rate * flow.dt_limit > time.cfl ? time.cfl / least_rate : flow.dt_limit;
}

}  // namespace skewflow
