#include "flow/readout/statistics.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "kernels/statistics.hpp"

namespace skewflow {

double time_in_window(const Flow& flow) {
  const Diagnostics& now = flow.diagnostics;
  const double inside = std::min(now.dt, now.time - flow.setup.statistics.value().start);
  return inside > 1e-9 * now.dt ? inside : 0;
}

void warn_if_shorter(const std::string& what, double duration, double of_fields, const Flow& flow,
                     std::vector<Warning>& warnings) {
  if (duration >= of_fields * (1 - 1e-9)) return;
  const double now = flow.diagnostics.time;
  warnings.push_back({what, fmt::format("{} begin at t = {:g}, since the run before had none; the means of the fields "
                                        "begin at t = {:g}",
                                        what, now - duration, now - of_fields)});
}

void archive_on_boundary(Archive& archive, const std::string& name, const Array<double>& values, const Flow& flow,
                         int boundary, const std::function<void()>& stand_in) {
  const Array<int> list = flow.boundaries.faces_of[boundary];
  const auto save = [=] {
    const auto faces = to_host(list);
    const auto on_host = to_host(values);
    PatchValues row{{{}, {static_cast<int>(faces.size()), 1, 1}}, {}};
    for (std::size_t n = 0; n < faces.size(); ++n) row.values.push_back(on_host(faces(n)));
    return HostField{row};
  };
  const auto load = [=](const HostField& row) {
    const auto faces = to_host(list);
    const auto on_host = to_host(values);
    for (std::size_t n = 0; n < faces.size(); ++n) on_host(faces(n)) = row[0].values[n];
    Kokkos::deep_copy(values, on_host);
  };
  const StateField field{name + ":" + flow.setup.boundaries[boundary].name, {}, boundary};
  archive.arrays.push_back({field, save, load, stand_in});
}

// The columns are in the order of the kernels.
RunningMeans::RunningMeans(const Flow& flow) : flow_(flow), start_(flow.setup.statistics.value_or(Statistics{}).start) {
  const std::vector<std::string>& velocity = flow.state.velocity().spec.components;
  for (const TransportedField& field : flow.state.fields) {
    std::vector<std::string> names = field.spec.components;
    for (std::size_t a = 0; a < velocity.size(); ++a) {
      for (std::size_t b = field.is_velocity() ? a : 0; b < field.spec.components.size(); ++b)
        names.push_back(velocity[a] + field.spec.components[b]);
    }
    names.push_back(field.is_velocity() ? "p" : names[0] + names[0]);
    means_.push_back(new_components<Real>("running means", flow.mesh.layout.slots, names.size()));
    for (int n = 0; n < static_cast<int>(names.size()); ++n)
      columns_.emplace_back("mean_" + names[n], component(means_.back(), n));
  }
}

void RunningMeans::add_step() {
  const Diagnostics& now = flow_.diagnostics;
  const State& state = flow_.state;
  const double inside = time_in_window(flow_);
  if (inside == 0) return;
  duration_ += inside;
  with_dimensions(flow_.mesh.dimensions, [&](auto d) {
    for (std::size_t n = 0; n < means_.size(); ++n) {
      const kernels::Means means{means_[n], real(1 - 0.5 * inside / now.dt), real(inside / duration_)};
      n == 0 ? kernels::add_velocity_means<d.value>(flow_.mesh.layout.cells, state.velocity().values, state.pressure,
                                                    means)
             : kernels::add_scalar_means<d.value>(flow_.mesh.layout.cells, state.velocity().values,
                                                  state.fields[n].values, means);
    }
  });
}

void RunningMeans::save_or_load(Archive& archive) {
  archive.number("statistics_duration", duration_);
  if (duration_ == 0) return;
  for (const auto& [name, values] : columns_) archive.array(name, values);
}

void RunningMeans::resume(bool case_has_changed, std::vector<Warning>& warnings) {
  const double now = flow_.diagnostics.time;
  const double rounding = 1e-9 * now;
  const double stored_start = now - duration_;
  if (start_ >= now - rounding && duration_ > 0) {
    duration_ = 0;
    for (const Vectors& means : means_) Kokkos::deep_copy(means, 0.0);
  } else if (start_ > stored_start + rounding && duration_ > 0) {
    throw InputError(
        fmt::format("{}: statistics.start is {:g}, but the checkpoint's means run from t = {:g} to {:g} and cannot be "
                    "cut. Give {:g} to go on with them, or {:g} or later to begin anew",
                    flow_.setup.file.string(), start_, stored_start, now, stored_start, now));
  } else if (start_ < stored_start - rounding) {
    warnings.push_back({"statistics.start", fmt::format("statistics.start is {:g}, but the run before this restart did "
                                                        "not average so early: the means begin at t = {:g}",
                                                        start_, stored_start)});
  }
  if (case_has_changed && duration_ > 0) {
    warnings.push_back({"statistics", fmt::format("the means go on from before the restart at t = {:g}, when the case "
                                                  "may have been another. To begin anew, move statistics.start there",
                                                  now)});
  }
}

std::vector<std::string> RunningMeans::names() const {
  std::vector<std::string> names;
  for (std::size_t n = 0; duration_ > 0 && n < columns_.size(); ++n) names.push_back(columns_[n].first);
  return names;
}

Scalars RunningMeans::find(const std::string& name) const {
  const auto found =
      std::find_if(columns_.begin(), columns_.end(), [&](const auto& column) { return column.first == name; });
  return found == columns_.end() ? Scalars() : found->second;
}

}  // namespace skewflow
