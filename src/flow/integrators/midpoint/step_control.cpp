#include "flow/integrators/midpoint/step_control.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace skewflow {
namespace {

// At this mean over the cells, the midpoint rule delays a convected wave as much as central differences do.
constexpr double kMeanCfl = 1.4;
constexpr double kCflOfSweeps = 2.5;    // up to which Jacobi sweeps and two iterations solve a step
constexpr double kCostOfMultigrid = 3;  // a step beyond that, in steps below it
constexpr double kStepsAhead = 16;      // over which formulas are scanned, and into which a step across a jump is cut
constexpr double kLeastStep = 1e-10;    // of the time, which must keep some digits
constexpr double kDoubtfulHoldingBack = 100;

}  // namespace

// With time.cfl the user answers for convection, which changes no field's size. Without boundaries there are no loads,
// and it is the sizes that show a transient's errors.
const TimeError::Estimate& StepControl::governing(const TimeError::Estimates& errors) const {
  const bool sizes_are_worse = flow_.boundaries.only_symmetry_planes && errors.of_sizes.value > errors.of_fields.value;
  return flow_.setup.time.cfl || sizes_are_worse ? errors.of_sizes : errors.of_fields;
}

// The estimate cannot see a faint wave on a strong flow, so the CFL numbers follow a finer accuracy too.
double StepControl::tightening() const {
  return std::min(std::sqrt(flow_.setup.time.accuracy / Time::kDefaultAccuracy), 1.0);
}

// The midpoint rule keeps a scalar within its bounds only up to a CFL number of 1. The paper's stabiliser grows with
// dt, and beyond that number takes the friction from turbulence.
std::optional<double> StepControl::fixed_cfl() const {
  const auto is_bounded = [](const TransportedField& field) { return field.spec.bounded; };
  const bool takes_long_steps = flow_.setup.scheme.interpolation == Interpolation::kMomentumWeighted &&
                                std::none_of(flow_.state.fields.begin(), flow_.state.fields.end(), is_bounded);
  return flow_.setup.time.cfl || takes_long_steps ? flow_.setup.time.cfl : tightening();
}

double StepControl::phase() const { return phase_for(ErrorController::kTransientShare * flow_.setup.time.accuracy); }

double StepControl::fastest_crossing() const {
  return std::max(flow_.diagnostics.cfl_rate, flow_.state.velocity().boundaries->rate);
}

// What lags by an iteration converges only within 1 / rate: the exchange between scalars, and internal waves, which
// have the frequency N or creep at N^2 / damping. Rotation and growth are resolved, since they act on the faintest wave
// too.
double StepControl::coupling_rate() const {
  const Limits limits = flow_.limits();
  const double length = flow_.scales.length;
  const double squared = limits.acceleration / length;
  const double damping = limits.least_drag + flow_.state.velocity().spec.diffusivity / (length * length);
  return std::max(
      {limits.frequency / phase(), limits.exchange_rate, squared > 0 ? squared / (std::sqrt(squared) + damping) : 0});
}

StepControl::Bound StepControl::bound_of_flow() const {
  Bound bound{flow_.setup.time.max_dt.value_or(HUGE_VAL), "max_dt"};
  bound.lower_to(controller_.accurate_dt, "error of " + flow_.state.fields[worst_field_].spec.name);
  bound.lower_to(flow_.setup.time.cfl.value_or(1) / coupling_rate(), "coupling");
  if (const std::optional<double> cfl = fixed_cfl()) {
    bound.lower_to(*cfl / fastest_crossing(), "CFL");
    return bound;
  }
  bound.lower_to(std::sqrt(controller_.share()) * tightening() * kMeanCfl / flow_.diagnostics.mean_cfl_rate,
                 "mean CFL");
  const double of_sweeps = kCflOfSweeps / fastest_crossing();
  if (bound.dt < kCostOfMultigrid * of_sweeps) bound.lower_to(of_sweeps, "CFL");
  return bound;
}

// The first step has no estimate, so it resolves every rate that is known.
void StepControl::start() {
  const Limits limits = flow_.limits();
  const double cell = flow_.scales.cell;
  const double diffusing = flow_.mesh.dimensions * limits.diffusivity / (cell * cell);
  const Time& time = flow_.setup.time;
  // Only boundaries make a start impulsive.
  const double cfl = flow_.boundaries.only_symmetry_planes ? time.cfl.value_or(tightening()) : phase();
  const double crossing = fastest_crossing() / cfl;
  double rate = std::max({std::sqrt(limits.acceleration / cell), diffusing, limits.decay_rate, limits.source_rate});
  rate = std::max({rate / phase(), crossing, coupling_rate()});
  // Where all waits for a formula of time, the run's length is the only hint of how far ahead to scan.
  if (crossing == 0 && !scan_.empty() && !time.dt) rate = std::max(rate, 2 * kStepsAhead / time.end);
  first_dt_ = rate > 0 && std::isfinite(rate) ? 1 / rate : 1;
  controller_.start(first_dt_);
  if (flow_.boundaries.only_symmetry_planes || time.cfl) controller_.steps = ErrorController::kTransientSteps;
  held_back_ = 0;
  scan_.forget();
  worst_ = {};
  plan();
}

void StepControl::plan() {
  const Time& time = flow_.setup.time;
  Bound bound{time.dt.value_or(HUGE_VAL), "dt"};
  bound.lower_to(time.max_dt.value_or(HUGE_VAL), "max_dt");
  if (!time.dt) {
    bound = bound_of_flow();
    bound.lower_to(controller_.smooth_dt, "growth");
    if (controller_.ceiling > bound_of_flow().dt) controller_.ceiling = 0;
    if (controller_.ceiling > 0) {
      held_back_ = std::max(held_back_, std::min(bound_of_flow().dt, 1 / fastest_crossing()) / controller_.ceiling);
      bound.lower_to(controller_.ceiling, "failed step");
    }
  }
  scan_.look_ahead(flow_.diagnostics.time, kStepsAhead * bound.dt);
  if (!time.dt) follow_formulas(bound);
  preferred_ = bound.dt;
  flow_.diagnostics.step_limit = bound.cause;
}

// No step is short enough for a jump, so that is crossed with a share of the flow's own step, or of the pulse it
// bounds.
void StepControl::follow_formulas(Bound& bound) {
  if (scan_.empty()) return;
  const double time = flow_.diagnostics.time;
  const double across_jump = std::min(bound_of_flow().dt, first_dt_ + time / kStepsAhead) / kStepsAhead;
  for (const double shortest = kLeastStep * (bound.dt + time); bound.dt > shortest;) {
    const FormulaScan::Roughness roughness = scan_.roughness(time, bound.dt);
    if (roughness.ratio <= 1) break;
    if (bound.dt <= across_jump && scan_.is_discontinuous(roughness, time, bound.dt) &&
        !scan_.bounds_short_pulse(roughness, time, bound.dt))
      break;
    bound = {bound.dt * std::max(0.95 / roughness.ratio, 0.5), "formula"};
  }
}

// One that an output has cut short says little: its estimate is mostly what the step before left unsolved.
bool StepControl::is_sliver(double dt, double last_dt) const {
  return ErrorController::kRejected * dt < std::min(preferred_, last_dt);
}

void StepControl::after_step(const TimeError::Estimates& errors, double last_dt) {
  Diagnostics& now = flow_.diagnostics;
  now.time_error = errors.of_fields.value;
  error_integral_ += now.dt * now.time_error;
  estimated_time_ += errors.of_fields.field < 0 ? 0 : now.dt;
  const TimeError::Estimate& error = governing(errors);
  if (error.field >= 0) worst_field_ = error.field;
  if (!is_sliver(now.dt, last_dt)) {
    controller_.accept(now.dt, preferred_,
                       error.field < 0 ? std::nullopt : std::optional(error.value / flow_.setup.time.accuracy));
  }
  plan();
}

bool StepControl::meets_jump(double time, double dt) {
  if (scan_.empty()) return false;
  const FormulaScan::Roughness roughness = scan_.roughness(time, dt);
  if (scan_.is_discontinuous(roughness, time, dt)) return true;
  if (flow_.setup.time.dt && roughness.ratio > worst_.ratio) worst_ = roughness;
  return false;
}

std::optional<double> StepControl::reject(double dt, const kernels::FlowTotals& totals,
                                          const TimeError::Estimates& errors, bool may_hold_jump) {
  const Time& time = flow_.setup.time;
  if (time.dt || dt < kLeastStep * flow_.diagnostics.time) return std::nullopt;
  const std::optional<double> cfl = fixed_cfl();
  const double of_cfl =
      dt * (cfl ? totals[kernels::kRate] / *cfl : totals[kernels::kRateSum] / flow_.mesh.cell_count() / kMeanCfl);
  // No step is short enough for a jump, so one as short as the first has to do.
  const bool is_short = is_sliver(dt, flow_.diagnostics.dt) || (may_hold_jump && dt <= first_dt_);
  const double of_error = is_short || time.cfl ? 0 : errors.of_fields.value / time.accuracy;
  const std::optional<double> shorter = controller_.reject(dt, std::max(of_error, of_cfl * of_cfl));
  preferred_ = shorter.value_or(preferred_);
  return shorter;
}

std::optional<double> StepControl::fail(double dt, bool blew_up) {
  const double usual = std::min(bound_of_flow().dt, 1 / fastest_crossing());
  const double shortest = blew_up ? 1e-6 * std::min(usual, first_dt_) : usual / ErrorController::kRejected;
  if (flow_.setup.time.dt || !(dt > shortest)) return std::nullopt;
  return preferred_ = controller_.fail(dt);
}

void StepControl::save_or_load(Archive& archive) {
  archive.number("dt_limit", controller_.smooth_dt);
  archive.number("dt_ceiling", controller_.ceiling);
  archive.number("controlled_steps", controller_.steps);
  archive.number("dt_accurate", controller_.accurate_dt);
  archive.former_number("dt_limit", first_dt_);
  archive.number("dt_first", first_dt_);
  archive.number("least_accurate_field", worst_field_);
  worst_field_ = std::clamp(worst_field_, 0, static_cast<int>(flow_.state.fields.size()) - 1);
  archive.number("held_back", held_back_);
  archive.number("error_integral", error_integral_);
  archive.number("estimated_time", estimated_time_);
  archive.number("worst_roughness", worst_.ratio);
  archive.number("roughest_formula", worst_.formula);
  scan_.save_or_load(archive);
}

void StepControl::add_warnings(std::vector<Warning>& warnings) const {
  const Time& time = flow_.setup.time;
  if (held_back_ > kDoubtfulHoldingBack) {
    warnings.push_back(
        {"held_back", fmt::format("failed steps have held dt at {:.1g} of its usual length, and the loads may swing; "
                                  "start from a smoother field, or stretch the grid less",
                                  1 / held_back_)});
  }
  const Limits limits = flow_.limits();
  const double rate = std::max(limits.frequency, limits.exchange_rate / kStepsAhead);
  if (time.dt && rate * preferred_ > 1) {
    warnings.push_back({"sources", fmt::format("the rotation or a source acts too fast for time.dt to follow; make the "
                                               "step shorter than {:.2g}, or leave it to the solver",
                                               1 / rate)});
  }
  if (worst_.ratio > ErrorController::kRejected * ErrorController::kGrowth) {
    warnings.push_back({"drivers", fmt::format("{} changes too fast for time.dt to follow; make the step at least "
                                               "{:.0f} times shorter, or leave it to the solver",
                                               scan_.place(worst_), worst_.ratio)});
  }
}

void StepControl::add_final_warnings(std::vector<Warning>& warnings) const {
  const Time& time = flow_.setup.time;
  if (!(time.dt || time.cfl) || error_integral_ <= ErrorController::kRejected * time.accuracy * estimated_time_) return;
  const double error = error_integral_ / estimated_time_;
  warnings.push_back(
      {"time error",
       fmt::format("time.{} makes the steps too long: their estimated error is {:.2g}% on average, and time.accuracy "
                   "is {:.2g}%. Make them {:.0f} times shorter, or leave them to the solver",
                   time.dt ? "dt" : "cfl", 100 * error, 100 * time.accuracy, std::sqrt(error / time.accuracy))});
}

}  // namespace skewflow
