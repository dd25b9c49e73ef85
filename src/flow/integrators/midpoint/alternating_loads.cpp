#include "flow/integrators/midpoint/alternating_loads.hpp"

#include <fmt/format.h>

#include <cmath>

namespace skewflow {
namespace {

constexpr std::size_t kComponents = std::tuple_size_v<MeanStresses::Stress>;
constexpr double kDoubtfulAmplitude = 0.01;
constexpr double kDoubtfulZigzags = 12;  // the ringing after a jump has died by then

}  // namespace

AlternatingLoads::AlternatingLoads(const Flow& flow)
    : flow_(flow), series_(flow.state.fields.size() * flow.setup.boundaries.size() * kComponents) {}

// A zigzag of the amplitude a has second differences of 4 a, with alternating signs.
void AlternatingLoads::add(std::size_t field, const MeanStresses::Stresses& stresses, double scale) {
  for (std::size_t b = 0; b < stresses.size(); ++b) {
    for (std::size_t n = 0; n < kComponents; ++n) {
      Series& series = series_[(field * stresses.size() + b) * kComponents + n];
      const double change = stresses[b][n] - series.last;
      const double curvature = change - series.last_change;
      const double amplitude = std::abs(curvature) / 4;
      const bool zigzags = curvature * series.last_curvature < 0 && amplitude > kDoubtfulAmplitude * scale;
      series = {stresses[b][n], change, curvature, zigzags ? series.zigzags + 1 : 0};
      if (series.zigzags < kDoubtfulZigzags || amplitude <= largest_ * scale) continue;
      largest_ = amplitude / scale;
      boundary_ = static_cast<int>(b);
      time_ = flow_.diagnostics.time;
    }
  }
}

void AlternatingLoads::save_or_load(Archive& archive) {
  for (std::size_t n = 0; n < series_.size(); ++n) {
    archive.number(fmt::format("stress_{}", n), series_[n].last);
    archive.number(fmt::format("stress_change_{}", n), series_[n].last_change);
    archive.number(fmt::format("stress_curvature_{}", n), series_[n].last_curvature);
    archive.number(fmt::format("stress_zigzags_{}", n), series_[n].zigzags);
  }
  archive.number("largest_zigzag", largest_);
  archive.number("zigzag_boundary", boundary_);
  archive.number("zigzag_time", time_);
}

void AlternatingLoads::add_warnings(std::vector<Warning>& warnings) const {
  if (largest_ == 0 || boundary_ >= static_cast<int>(flow_.setup.boundaries.size())) return;
  warnings.push_back(
      {"alternating loads",
       fmt::format("the load on '{}' alternates from step to step, by {:.2g}% of the largest load at t = "
                   "{:.4g}; lower time.accuracy or scheme.outer_tolerance, or take shorter steps",
                   flow_.setup.boundaries[boundary_].name, 100 * largest_, time_)});
}

}  // namespace skewflow
