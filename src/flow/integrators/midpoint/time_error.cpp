#include "flow/integrators/midpoint/time_error.hpp"

#include <algorithm>
#include <cmath>

#include "flow/integrators/midpoint/error_controller.hpp"
#include "kernels/sources.hpp"
#include "kernels/time_error.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kNoise = kIsSingle ? 1e-3 : 1e-8;  // of its scale and its mean; far above their round-off

// A scalar that decays stiffly follows those that feed it, at their point of the step and not at its end. Returns that
// lag, as a share of the step.
double lag_of(const TransportedField& field, double dt) {
  return field.spec.is_fed ? kernels::fitted_weight(field.largest_decay * dt) - 0.5 : 0;
}

}  // namespace

TimeError::TimeError(Flow& flow) : flow_(flow), slots_(all_slots(flow.mesh.layout.slots)) {
  for (const TransportedField& field : flow.state.fields)
    tracks_.emplace_back().last_change =
        new_components<float>("last change", flow.mesh.layout.slots, field.components());
}

void TimeError::start() {
  for (std::size_t n = 0; n < tracks_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    const double size = std::sqrt(field.is_velocity() ? 2 * flow_.diagnostics.kinetic_energy : field.variance);
    tracks_[n].origin = field.mean;
    tracks_[n].last = {size, 0, size, size, 0, std::hypot(size, field.mean)};
  }
}

void TimeError::save_or_load(Archive& archive) {
  for (std::size_t n = 0; n < tracks_.size(); ++n) {
    const std::string& name = flow_.state.fields[n].spec.name;
    Track& track = tracks_[n];
    archive.number("error_origin:" + name, track.origin);
    archive.number("error_size:" + name, track.last.size);
    archive.number("error_estimate:" + name, track.last.estimate);
    archive.number("error_value:" + name, track.last.value);
    archive.number("error_rate:" + name, track.last.rate);
    archive.number("error_present_size:" + name, track.last.present_size);
    archive.number("error_largest_size:" + name, track.last.largest_size);
  }
}

// A checkpoint of version 0.1.0 has no sizes.
void TimeError::resume() {
  if (std::isnan(tracks_[0].origin)) start();
}

void TimeError::guess(std::size_t n, double ratio) {
  TransportedField& field = flow_.state.fields[n];
  Track& track = tracks_[n];
  if (std::exchange(track.has_last_change, true)) return;  // both levels hold the present
  const double unit = std::max(track.last.size, field.range);
  track.unit = unit > kTiny ? unit : 1;
  for (int a = 0; a < field.components(); ++a) {
    kernels::extrapolate_and_remember(slots_, component(field.values.next, a), component(field.values.old, a), ratio,
                                      1 / track.unit, component(track.last_change, a));
  }
  std::swap(field.values.next, field.values.old);
}

void TimeError::begin_measuring(const Step& step) {
  const double last_dt = flow_.diagnostics.dt;
  for (std::size_t n = 0; n < tracks_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    const auto kernel = std::array{kernels::step_squares<1>, kernels::step_squares<2>,
                                   kernels::step_squares<3>}[field.components() - 1];
    Track& track = tracks_[n];
    track.squares = kernel(flow_.mesh.layout.cells, field.values, track.last_change,
                           last_dt > 0 ? track.unit * step.dt / last_dt : 0, track.origin);
  }
}

TimeError::Estimates TimeError::estimate(const Step& step) {
  std::vector<double> sums;
  for (const Track& track : tracks_) {
    const Totals<4> own = track.squares.get();
    sums.insert(sums.end(), own.value, own.value + 4);
  }
  flow_.mesh.ranks.sum(sums.data(), sums.size());

  const double phase = phase_for(flow_.setup.time.accuracy);
  const double last_dt = flow_.diagnostics.dt;
  Estimates worst;
  for (std::size_t n = 0; n < tracks_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    const auto rms = [&](kernels::StepSquare which) {
      return std::sqrt(sums[4 * n + which] / flow_.mesh.cell_count());
    };
    const Measures& last = tracks_[n].last;
    Measures& next = tracks_[n].next;
    // A scalar counts from its first mean, so that an offset changes nothing. But a reaction knows the true zero.
    const bool reacts = field.spec.reacts();
    next.value = rms(kernels::kSquaredValue);
    next.present_size = std::min(rms(kernels::kSquaredDeviation), reacts ? next.value : HUGE_VAL);
    next.largest_size = std::max(last.largest_size, next.present_size);
    next.rate = rms(kernels::kSquaredIncrement) / step.dt;
    // A size that falls faster than any decay that is followed is only passing through zero. One that grows faster is
    // leaving zero, and will soon make the present errors small.
    const double growth = next.present_size - last.present_size;
    const double floor =
        std::max({kNegligible * next.largest_size, kNoise * (field.scale + std::abs(field.mean)), 1e-100});
    next.size =
        std::max({next.present_size, last.size * (1 - ErrorController::kGrowth * phase), growth / phase, floor});
    next.estimate = 0;
    if (flow_.diagnostics.step == 0 || !step.continues(n)) continue;

    const auto note = [&](Estimate& estimate, double value) {
      if (estimate.field < 0 || value > estimate.value) estimate = {value, static_cast<int>(n)};
    };
    const double second_difference = rms(kernels::kSquaredSurprise) * 2 * step.dt / (step.dt + last_dt);
    const double relative_growth = std::abs(growth) / std::max({next.present_size, last.size, floor});
    // A lag does not add up, as the error of a rate does over the e-foldings of a decay.
    const double lag = lag_of(field, step.dt) * relative_growth / -std::log(kNegligible);
    // A sink may be constant until its scalar has nearly run out, so that the fall is a straight line and shows
    // nothing. The fall is -q . dq / q . q.
    const double fall = 0.5 * (std::pow(last.value, 2) + std::pow(next.rate * step.dt, 2) - std::pow(next.value, 2));
    const double depletion = reacts && fall > 0 ? std::pow(fall / std::pow(std::max(last.value, floor), 2), 2) : 0;
    next.estimate = std::max(std::max(second_difference / next.size, depletion) / 12, lag);
    note(worst.of_fields, next.estimate);
    // The energy has twice the rate. Stiff diffusion is BDF2, with four times the error. A size that changes along a
    // straight line, as through zero, has none.
    const double weight = std::pow(2 * (reacts ? 1 : 1 + step.stiffness[n]), 2);
    const double of_size = weight * std::min(relative_growth * relative_growth, second_difference / next.size) / 12;
    note(worst.of_sizes, std::max(of_size, lag));
  }
  return worst;
}

void TimeError::accept() {
  for (Track& track : tracks_) {
    track.last = track.next;
    track.has_last_change = false;
  }
}

}  // namespace skewflow
