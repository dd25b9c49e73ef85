#include "flow/integrators/midpoint/formula_scan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/errors.hpp"
#include "flow/integrators/midpoint/error_controller.hpp"
#include "flow/integrators/midpoint/time_error.hpp"
#include "kernels/scramble.hpp"

namespace skewflow {
namespace {

constexpr int kPoints = 64;
constexpr int kTimesInStep = 4;
constexpr double kStepsInPulse = 64;  // sets how well its two ends are timed
constexpr int kBisections = 24;

// Uniform in [0, 1), from the place alone, so that any number of ranks picks the same points.
double lot(int block, const Index3& cell, int side) {
  std::uint64_t bits = 0;
  for (const int part : {block, cell[0], cell[1], cell[2], side}) bits = scramble(bits, part);
  return unit_random(bits);
}

// Looking ahead may go beyond where a formula has a value. That is an error only once the run gets there.
std::optional<double> value_of(const Formula& formula, const Vec3& point, double time) {
  try {
    return formula(point, time);
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

FormulaScan::FormulaScan(const Flow& flow) : flow_(flow) {
  const TransportedField& u = flow.state.velocity();
  const double length = flow.scales.length;
  const auto pressure = [&u, length] { return u.scale * (u.scale + u.spec.diffusivity / length); };
  for (const Formula& force : flow.setup.physics.force) add(force, {}, [=] { return pressure() / length; });
  for (const TransportedField& field : flow.state.fields)
    add(field.spec.source, {}, [&field, &u, length] { return field.scale * u.scale / length; });
  for (int b = 0; b < static_cast<int>(flow.setup.boundaries.size()); ++b) {
    for (const Formula& velocity : flow.setup.boundaries[b].velocity) add(velocity, b, [&u] { return u.scale; });
    add(flow.setup.boundaries[b].pressure, b, pressure);
    for (const TransportedField& field : flow.state.fields) {
      if (field.is_velocity()) continue;
      add(field.spec.conditions[b].value, b, [&field] { return field.scale; });
      add(field.spec.conditions[b].flux, b, [&field, length] { return field.scale / length; });
    }
  }
}

void FormulaScan::add(const Formula& formula, std::optional<int> boundary, std::function<double()> flow_scale) {
  if (!formula.depends_on_time()) return;
  const Mesh& mesh = flow_.mesh;
  std::vector<Sample> samples;
  if (!formula.depends_on_space()) {
    for (int n = 0; n < kPoints; ++n) samples.push_back({{}, (n + 0.5) / kPoints});
  } else if (boundary) {
    const auto is_on_it = [&](const BoundarySite& site) { return site.face.boundary == *boundary; };
    const std::vector<BoundarySite>& sites = mesh.boundary.sites;
    const double count = mesh.ranks.sum(static_cast<double>(std::count_if(sites.begin(), sites.end(), is_on_it)));
    const double share = std::min(kPoints / count, 1.0);
    for (const BoundarySite& site : sites) {
      const double drawn = lot(site.block, site.face.cell, side_number(site.face.side));
      if (is_on_it(site) && drawn < share) samples.push_back({site.centre, drawn / share});
    }
  } else {
    const double share = std::min(4 * kPoints / mesh.cell_count(), 1.0);
    mesh.layout.for_each_cell([&](int p, const Index3& cell, int) {
      const int block = mesh.layout.patches[p].block;
      const double drawn = lot(block, cell, 0);
      if (drawn < share) samples.push_back({mesh.grid.geometry(block, box_of(cell)).centre(cell), drawn / share});
    });
  }
  for (Sample& sample : samples) sample.first_value = value_of(formula, sample.point, 0).value_or(0);
  signals_.push_back({&formula, std::move(flow_scale), std::move(samples)});
}

std::vector<FormulaScan::Variation> FormulaScan::scan(double time, double dt) const {
  std::vector<Variation> all(signals_.size());
  for (std::size_t n = 0; n < all.size(); ++n) {
    const Formula& formula = *signals_[n].formula;
    Variation& most = all[n];
    for (const Sample& sample : signals_[n].samples) {
      const std::optional<double> start = value_of(formula, sample.point, time);
      const std::optional<double> end = value_of(formula, sample.point, time + dt);
      double last = start.value_or(0);
      double travelled = 0;
      for (int k = 0; start && k <= kTimesInStep; ++k) {
        const double at = std::min((k + sample.phase) / kTimesInStep, 1.0);
        const std::optional<double> value = k < kTimesInStep ? value_of(formula, sample.point, time + at * dt) : end;
        if (!value) break;
        most.change = std::max(most.change, std::abs(*value - *start));
        most.excursion = std::max(most.excursion, std::abs(*value - sample.first_value));
        travelled += std::abs(*value - std::exchange(last, *value));
        most.reversal = std::max(most.reversal, travelled - std::abs(*value - *start));
        if (end) most.curvature = std::max(most.curvature, std::abs(*value - *start - at * (*end - *start)));
      }
    }
  }
  static_assert(sizeof(Variation) == 4 * sizeof(double));
  if (!all.empty()) flow_.mesh.ranks.max(&all[0].change, 4 * all.size());
  return all;
}

double FormulaScan::phase() const { return phase_for(ErrorController::kTransientShare * flow_.setup.time.accuracy); }

void FormulaScan::look_ahead(double time, double span) {
  const std::vector<Variation> variations = scan(time, span);
  for (std::size_t n = 0; n < signals_.size(); ++n)
    signals_[n].excursion = std::max(signals_[n].excursion, variations[n].excursion);
}

FormulaScan::Roughness FormulaScan::roughness(double time, double dt) const {
  const std::vector<Variation> variations = scan(time, dt);
  Roughness worst;
  for (int n = 0; n < static_cast<int>(signals_.size()); ++n) {
    const Variation& v = variations[n];
    const double scale = std::max({signals_[n].excursion, v.excursion, kNegligible * signals_[n].flow_scale(), 1e-300});
    // A sine changes by omega dt in a step, and lies (omega dt)^2 / 8 from its chord.
    const double ratio = std::max(v.change / scale, std::sqrt(8 * v.curvature / scale)) / phase();
    if (ratio > worst.ratio) worst = {ratio, n};
  }
  return worst;
}

// It is, if a good part of the change is still there when the interval has been halved many times.
bool FormulaScan::is_discontinuous(const Roughness& roughness, double time, double dt) const {
  if (roughness.ratio <= 1) return false;
  const Signal& signal = signals_[roughness.formula];
  const auto change = [&](double from, double to) {
    double largest = 0;
    for (const Sample& sample : signal.samples) {
      const std::optional<double> before = value_of(*signal.formula, sample.point, from);
      const std::optional<double> after = value_of(*signal.formula, sample.point, to);
      if (before && after) largest = std::max(largest, std::abs(*after - *before));
    }
    return flow_.mesh.ranks.max(largest);
  };
  double from = time;
  double to = time + dt;
  double largest = flow_.setup.time.accuracy * signal.excursion;
  for (int n = 0; n < kBisections; ++n) {
    const double middle = 0.5 * (from + to);
    const double early = change(from, middle);
    const double late = change(middle, to);
    (early > late ? to : from) = middle;
    largest = std::max({largest, early, late});
    if (!(std::max(early, late) > 0.05 * largest)) return false;
  }
  return true;
}

// It does, if the formula turns back. A narrow pulse slips between the samples of a wide scan, so that widens in
// stages.
bool FormulaScan::bounds_short_pulse(const Roughness& roughness, double time, double dt) const {
  for (const double steps : {1.0, std::sqrt(kStepsInPulse), kStepsInPulse}) {
    const double from = std::max(time - steps * dt, 0.0);
    const Variation v = scan(from, time + steps * dt - from)[roughness.formula];
    if (v.reversal > phase() * std::max(signals_[roughness.formula].excursion, v.excursion)) return true;
  }
  return false;
}

void FormulaScan::save_or_load(Archive& archive) {
  for (std::size_t n = 0; n < signals_.size(); ++n)
    archive.number(fmt::format("excursion_{}", n), signals_[n].excursion);
}

void FormulaScan::forget() {
  for (Signal& signal : signals_) signal.excursion = 0;
}

}  // namespace skewflow
