// From the errors of the steps so far to the length of the next. It knows no grid.
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

namespace skewflow {

// An `excess` is a step's estimated error over the accuracy. It grows with dt^2.
struct ErrorController {
  static constexpr double kGrowth = 1.5;     // of dt from step to step; BDF2 is stable up to 2.4
  static constexpr double kRejected = 4;     // the excess of a step that is twice too long
  static constexpr double kRecovery = 1.02;  // of the ceiling in each step: one attempt in 20 may fail again
  // In a transient the errors of all steps add up, and the loads show them. A run that lasts has settled, or is read by
  // its means. So the first steps, and formulas of time, are held to a share of the accuracy.
  static constexpr double kTransientShare = 0.25;
  static constexpr double kTransientSteps = 200;  // by when that share has risen to 1

  double accurate_dt = HUGE_VAL;  // what the errors allow
  double smooth_dt = 0;           // what the last steps allow
  double ceiling = 0;             // below the last step that failed; 0 if none has
  double steps = 0;

  void start(double first_dt) { *this = {HUGE_VAL, first_dt, 0, 0}; }

  double share() const { return std::clamp(steps / kTransientSteps, kTransientShare, 1.0); }

  // A step of `dt` was taken where `planned` was allowed. Outputs may have shortened it, and cannot make it grow.
  void accept(double dt, double planned, std::optional<double> excess) {
    smooth_dt = kGrowth * std::min(planned, 2 * dt);
    ceiling *= kRecovery;
    steps += 1;
    if (!excess) return;
    const double wanted = dt * std::sqrt(share() / *excess);
    // Halfway there, in the logarithm, filters out an estimate that alternates.
    accurate_dt = std::max(std::sqrt(wanted * std::min(accurate_dt, kGrowth * wanted)), 0.5 * dt);
  }

  // The length with which a step must be taken again, if its error is too large to keep.
  std::optional<double> reject(double dt, double excess) {
    if (excess <= kRejected) return std::nullopt;
    return accurate_dt = dt / std::min(std::sqrt(excess), kRejected);
  }

  // The same for a step whose iteration has failed.
  double fail(double dt) {
    ceiling = dt / kGrowth;
    return 0.5 * dt;
  }
};

}  // namespace skewflow
