#include "run/step_size.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>
#include <string>

#include "base/errors.hpp"

namespace skewflow {
namespace {

constexpr double kRounding = 1e-13;  // relative: times this close are the same
constexpr double kStretch = 1e-6;    // a step may be this much too long, so that dt = 0.3333333 divides 1
constexpr double kSliver = 0.01;     // of a step

// count * interval, but 0.3 rather than 0.30000000000000004, which is what a user would have typed.
double multiple(double count, double interval) {
  const double product = count * interval;
  const std::string digits = fmt::format("{:.14g}", product);
  double typed = product;
  std::from_chars(digits.data(), digits.data() + digits.size(), typed);
  return std::abs(typed - product) <= 2 * std::numeric_limits<double>::epsilon() * product ? typed : product;
}

double multiples_reached(double time, double interval) { return std::floor(time / interval * (1 + kRounding)); }

bool divides(double dt, double time) {
  return std::isinf(time) || std::abs(time - std::round(time / dt) * dt) <= kRounding / 4 * time;
}

double next_multiple(double time, double interval) { return multiple(multiples_reached(time, interval) + 1, interval); }

double next_target(const Case& setup, double time, double dt) {
  const double end = setup.time.end;
  // The final output stands in for one just before it, which would leave a sliver of a step.
  const auto or_end = [&](double due, double interval) {
    return end - due < 0.5 * std::min(dt, interval) * (1 - kStretch) ? end : due;
  };
  const std::optional<double>& snapshots = setup.output.fields_every;
  double target = snapshots ? or_end(next_multiple(time, *snapshots), *snapshots) : end;
  for (const Plane& plane : setup.output.planes) {
    if (!plane.every) continue;
    // A plane whose time nearly meets another output's gets no step of its own, and is written by the first one past
    // it.
    const double sliver = kSliver * std::min(dt, *plane.every);
    const double due = or_end(next_multiple(time + sliver, *plane.every), *plane.every);
    if (due < target - sliver) target = due;
  }
  return target;
}

}  // namespace

bool reached(double time, double target) { return time * (1 + kRounding) >= target; }

bool passed_multiple(double before, double after, const std::optional<double>& interval) {
  return interval && multiples_reached(after, *interval) > multiples_reached(before, *interval);
}

double next_time(double time, double target, double dt, bool fixed) {
  if (fixed && divides(dt, time) && divides(dt, target)) return multiple(std::round(time / dt) + 1, dt);
  if (std::isinf(target)) return time + dt;
  const double steps = std::ceil((target - time) / dt * (1 - kStretch));
  return steps <= 1 ? target : time + (target - time) / steps;
}

double next_time(const Case& setup, double time, double dt) {
  const double next = next_time(time, next_target(setup, time, dt), dt, setup.time.dt.has_value());
  if (!(dt > 0) || !std::isfinite(next) || reached(time, next)) {
    throw DivergenceError(fmt::format("diverged at t = {}: a time step of {:.3g} cannot advance the time", time, dt));
  }
  return next;
}

}  // namespace skewflow
