#include "flow/readout/surface_means.hpp"

#include "case/spelling.hpp"
#include "flow/readout/statistics.hpp"
#include "kernels/surface_means.hpp"

namespace skewflow {

SurfaceMeans::SurfaceMeans(const Flow& flow)
    : flow_(flow),
      progress_(flow.setup.boundaries.size()),
      columns_(new_components<double>("surface means", flow.boundaries.faces.count(), kernels::kSurfaceColumns)) {
  for (int boundary = 0; boundary < static_cast<int>(progress_.size()); ++boundary) {
    if (contains(flow.setup.output.surfaces, flow.setup.boundaries[boundary].name)) boundaries_.push_back(boundary);
  }
}

// By the trapezoidal rule; where a restart has not kept the loads before the step, those after it stand for both.
void SurfaceMeans::add(const LoadsOfBoundaries& loads) {
  const Diagnostics& now = flow_.diagnostics;
  const double inside = time_in_window(flow_);
  for (const int boundary : boundaries_) {
    Progress& progress = progress_[boundary];
    const double early = inside > 0 && progress.last_step == now.step - 1 ? 0.5 * inside * inside / now.dt : 0;
    const auto share = [&](double weight) {
      progress.duration += weight;
      return weight > 0 ? weight / progress.duration : 0;
    };
    const double last_share = share(early);
    kernels::add_surface_means(flow_.boundaries.faces_of[boundary], loads[boundary], last_share, share(inside - early),
                               columns_);
    progress.last_step = now.step;
  }
}

void SurfaceMeans::save_or_load(Archive& archive) {
  for (const int boundary : boundaries_) {
    Progress& progress = progress_[boundary];
    const std::string& name = flow_.setup.boundaries[boundary].name;
    archive.number("surface_duration:" + name, progress.duration);
    archive.number("surface_step:" + name, progress.last_step);
    for (int n = 0; progress.last_step >= 0 && n < kernels::kSurfaceColumns; ++n) {
      archive_on_boundary(archive, "surface_" + std::to_string(n), component(columns_, n), flow_, boundary,
                          [&progress] { progress.is_lost = true; });
    }
  }
}

void SurfaceMeans::resume(double duration_of_fields, std::vector<Warning>& warnings) {
  for (const int boundary : boundaries_) {
    Progress& progress = progress_[boundary];
    if (progress.is_lost) progress = {};
    if (duration_of_fields == 0) progress.duration = 0;  // the next loads then replace the means
    warn_if_shorter("the means on " + in_quotes(flow_.setup.boundaries[boundary].name), progress.duration,
                    duration_of_fields, flow_, warnings);
  }
}

std::optional<std::vector<SurfaceMean>> SurfaceMeans::of(int boundary) const {
  if (progress_.at(boundary).duration == 0) return std::nullopt;
  const auto faces = to_host(flow_.boundaries.faces_of[boundary]);
  const auto values = to_host(flattened(columns_));
  std::vector<SurfaceMean> means;
  for (std::size_t item = 0; item < faces.size(); ++item) {
    const auto at = [&](int column) { return values(faces(item) + column * columns_.extent(0)); };
    means.push_back({at(kernels::kMeanPressure),
                     {at(kernels::kMeanShear), at(kernels::kMeanShear + 1), at(kernels::kMeanShear + 2)},
                     at(kernels::kMeanHeatFlux),
                     at(kernels::kPressureVariance)});
  }
  return means;
}

}  // namespace skewflow
