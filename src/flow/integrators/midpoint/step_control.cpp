#include "flow/integrators/midpoint/step_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/monitor.hpp"

namespace skewflow {
namespace {

// Without time.cfl. At the second, the midpoint rule delays a convected wave as much as central differences do.
constexpr double kLargestCfl = 2.5;
constexpr double kLargestMeanCfl = 1.4;
constexpr double kGrowth = 1.2;
constexpr double kShrinkage = 0.8;
constexpr double kCeilingGrowth = 1.01;
constexpr double kStepsPerDiffusionTime = 100;
// An impulsive start begins fast, so the first step is only a share of the later ones.
constexpr double kFirstDiffusiveStep = 1.0 / 16;
constexpr double kFirstStepAtWalls = 0.25;
constexpr double kLargestVarianceChange = 0.12;  // relative, in a step
constexpr double kStepAcrossJump = 1.0 / 16;     // of the natural step
constexpr double kStepsPerRadian = 8;
constexpr double kStepsInFirstDecay = 10;
constexpr double kLargestBendOfMean = 0.003;  // its second difference, over its size
constexpr double kDoubtfulExchange = 20;      // times dt
constexpr double kStepsAhead = 16;
constexpr double kDoubtfulRoughness = 4;
constexpr double kDoubtfulHoldingBack = 100;

}  // namespace

StepControl::StepControl(const Flow& flow)
    : flow_(flow),
      drivers_(flow),
      variances_(flow.state.fields.size()),
      recent_variances_(variances_),
      long_cfl_(kLargestCfl) {
  for (const TransportedField& field : flow.state.fields) {
    if (!field.spec.source.fields().empty()) means_.push_back({field.spec.name, &field, &field.mean});
    for (int a = 0; field.is_velocity() && reads_flow(flow.setup.physics.force) && a < field.components(); ++a)
      means_.push_back({field.spec.components[a], &field, &flow.diagnostics.momentum[a]});
  }
}

// The CFL target. Forces may not move the fluid further than that in a step, and diffusion takes many steps.
double StepControl::natural_dt() const {
  const Limits limits = flow_.limits();
  const Scales& scales = flow_.scales;
  const Diagnostics& now = flow_.diagnostics;
  const double moving = std::max(now.cfl_rate, flow_.state.velocity().boundaries->rate);
  const double rate =
      std::max({takes_long_steps() ? std::max(moving / long_cfl_, now.mean_cfl_rate / kLargestMeanCfl) : moving,
                std::sqrt(limits.acceleration / scales.cell), kStepsPerRadian * limits.frequency, limits.exchange_rate,
                kStepsPerDiffusionTime * limits.diffusivity / (scales.length * scales.length)});
  return std::min(flow_.setup.time.cfl.value_or(1) / rate, flow_.setup.time.max_dt.value_or(HUGE_VAL));
}

// The midpoint rule keeps a scalar within its bounds only up to a CFL number of 1.
bool StepControl::takes_long_steps() const {
  const std::vector<PassiveScalar>& scalars = flow_.setup.physics.scalars;
  return !flow_.setup.time.cfl && is_plain_viscous_flow(flow_.setup) &&
         std::none_of(scalars.begin(), scalars.end(), std::mem_fn(&PassiveScalar::bounded));
}

double StepControl::largest_cfl() const { return takes_long_steps() ? long_cfl_ : flow_.setup.time.cfl.value_or(1); }

void StepControl::start() {
  const TransportedField& u = flow_.state.velocity();
  const Scales& scales = flow_.scales;
  // A flow that is about to be set in motion starts as if it had unit speed.
  const double moving = std::max(flow_.diagnostics.cfl_rate, u.boundaries->rate);
  const double diffusing =
      kStepsPerDiffusionTime / kFirstDiffusiveStep * flow_.limits().diffusivity / (scales.length * scales.length);
  limit_ =
      flow_.setup.time.cfl.value_or(1) / std::max(moving > 0 ? moving : std::max(u.scale, 1.0) / scales.cell,
                                                  std::max(diffusing, kStepsInFirstDecay * flow_.limits().decay_rate));
  if (!flow_.boundaries.only_symmetry_planes) limit_ = kFirstStepAtWalls * std::min(limit_, natural_dt());
  ceiling_ = held_back_ = 0;
  for (std::size_t n = 0; n < variances_.size(); ++n)
    recent_variances_[n] = variances_[n] = flow_.state.fields[n].variance;
  for (Mean& mean : means_) mean = {mean.name, mean.field, mean.value, *mean.value, std::nan("")};
  drivers_.forget();
  worst_ = {};
  plan();
}

void StepControl::plan() {
  const Time& time = flow_.setup.time;
  preferred_ = time.dt ? std::min(*time.dt, time.max_dt.value_or(HUGE_VAL))
                       : std::min({natural_dt(), limit_, ceiling_ > 0 ? ceiling_ : HUGE_VAL});
  if (!time.dt && ceiling_ > 0) held_back_ = std::max(held_back_, natural_dt() / ceiling_);
  drivers_.look_ahead(flow_.diagnostics.time, kStepsAhead * preferred_);
  if (!time.dt) preferred_ = follow_drivers(preferred_);
}

// No step is short enough for a jump, so that is crossed with a share of the natural step, or of the pulse it bounds.
double StepControl::follow_drivers(double dt) {
  if (drivers_.empty()) return dt;
  const double time = flow_.diagnostics.time;
  const double natural = natural_dt();
  const double across_jump = kStepAcrossJump * (std::isfinite(natural) ? natural : flow_.scales.cell);
  for (const double shortest = std::max(1e-9 * dt, 1e-10 * time); dt > shortest;) {
    const Drivers::Roughness roughness = drivers_.roughness(time, dt);
    if (roughness.ratio <= 1) break;
    if (dt <= across_jump && drivers_.is_discontinuous(roughness, time, dt) &&
        !drivers_.bounds_short_pulse(roughness, time, dt))
      break;
    dt *= std::clamp(0.95 / roughness.ratio, 0.5, 0.95);
  }
  return dt;
}

// The stabiliser takes energy in proportion to dt^2. Steps are long only while that loss would raise no doubt.
void StepControl::follow_numerical_loss() {
  const Diagnostics& now = flow_.diagnostics;
  const double allowed = std::min(0.8 * doubtful_numerical_share(flow_.setup), 0.1) * physical_loss(now);
  const double loss = std::abs(now.budget.numerical_dissipation);
  if (now.step > 1) spare_energy_ = std::max(spare_energy_ + now.dt * (allowed - loss), 0.0);
  const double factor =
      spare_energy_ > kStepsAhead * now.dt * (loss - allowed) ? HUGE_VAL : std::pow(allowed / (loss + 1e-300), 0.25);
  long_cfl_ = std::clamp(long_cfl_ * std::clamp(factor, 0.95, 1.05), 1.0, kLargestCfl);
}

// A reaction or a drag can change a uniform field, which has no variance. Gives the rate that keeps the curve of each
// mean smooth.
double StepControl::pace_of_means() {
  const double dt = flow_.diagnostics.dt;
  double rate = 0;
  for (Mean& mean : means_) {
    const double change = *mean.value - std::exchange(mean.last, *mean.value);
    const double bend = std::abs(change - dt * std::exchange(mean.slope, change / dt));
    mean.excursion += std::abs(change);
    const double size =
        std::max(std::min(mean.excursion, std::max(std::abs(mean.last), 0.1 * mean.excursion)), mean.field->range);
    if (bend > 1e-9 * std::abs(mean.last)) rate = std::max(rate, std::sqrt(bend / (kLargestBendOfMean * size)) / dt);
  }
  return rate;
}

// Diffusion and waves can change a flow fast while its CFL number stays small. The variances show that.
void StepControl::after_step() {
  follow_numerical_loss();
  double pace = kLargestVarianceChange * pace_of_means();
  for (std::size_t n = 0; n < variances_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    const double floor = std::max(field.is_velocity() ? 2e-3 * flow_.diagnostics.kinetic_energy : 0,
                                  std::pow(1e-5 * field.scale + (kIsSingle ? 1e-5 : 1e-10) * std::abs(field.mean), 2));
    recent_variances_[n] = std::max(field.variance, 0.9 * recent_variances_[n]);
    const double change = std::abs(field.variance - std::exchange(variances_[n], field.variance));
    if (change > 0) pace = std::max(pace, change / (std::max(recent_variances_[n], floor) * flow_.diagnostics.dt));
  }
  limit_ = std::clamp(kLargestVarianceChange / pace, kShrinkage * preferred_, kGrowth * preferred_);
  ceiling_ = ceiling_ > 2 * natural_dt() ? 0 : kCeilingGrowth * ceiling_;
  plan();
}

bool StepControl::meets_jump(double time, double dt) {
  if (drivers_.empty()) return false;
  const Drivers::Roughness roughness = drivers_.roughness(time, dt);
  if (drivers_.is_discontinuous(roughness, time, dt)) return true;
  if (flow_.setup.time.dt && roughness.ratio > worst_.ratio) worst_ = roughness;
  return false;
}

std::optional<double> StepControl::shorter_than(double dt, bool blew_up) {
  const double shortest = (blew_up ? 1e-6 : 0.125) * std::min(natural_dt(), blew_up ? limit_ : HUGE_VAL);
  if (flow_.setup.time.dt || !(dt > 1.5 * shortest)) return std::nullopt;
  ceiling_ = kShrinkage * dt;
  preferred_ = 0.5 * dt;
  return preferred_;
}

void StepControl::save_or_load(Archive& archive) {
  archive.number("dt_limit", limit_);
  archive.number("dt_ceiling", ceiling_);
  archive.number("long_cfl", long_cfl_);
  archive.number("spare_energy", spare_energy_);
  archive.number("held_back", held_back_);
  for (std::size_t n = 0; n < variances_.size(); ++n) {
    archive.number("last_variance_" + flow_.state.fields[n].spec.name, variances_[n]);
    archive.number("recent_variance_" + flow_.state.fields[n].spec.name, recent_variances_[n]);
  }
  for (Mean& mean : means_) {
    archive.number("last_mean:" + mean.name, mean.last);
    archive.number("slope_of_mean:" + mean.name, mean.slope);
    archive.number("excursion_of_mean:" + mean.name, mean.excursion);
  }
  archive.number("worst_roughness", worst_.ratio);
  archive.number("roughest_formula", worst_.formula);
  drivers_.save_or_load(archive);
}

void StepControl::add_warnings(std::vector<Warning>& warnings) const {
  if (held_back_ > kDoubtfulHoldingBack) {
    warnings.push_back(
        {"held_back", fmt::format("failed steps have held dt at {:.1g} of its usual length, and the loads may swing; "
                                  "start from a smoother field, or stretch the grid less",
                                  1 / held_back_)});
  }
  const Limits limits = flow_.limits();
  const double rate = std::max(limits.frequency, limits.exchange_rate / kDoubtfulExchange);
  if (flow_.setup.time.dt && rate * preferred_ > 1) {
    warnings.push_back({"sources", fmt::format("the rotation or a source acts too fast for time.dt to follow; make the "
                                               "step shorter than {:.2g}, or leave it to the solver",
                                               1 / rate)});
  }
  if (worst_.ratio < kDoubtfulRoughness) return;
  warnings.push_back({"drivers", fmt::format("{} changes too fast for time.dt to follow; make the step at least {:.0f} "
                                             "times shorter, or leave it to the solver",
                                             drivers_.place(worst_), worst_.ratio)});
}

}  // namespace skewflow
