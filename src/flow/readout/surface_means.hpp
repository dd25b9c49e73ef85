// Time averages of the loads on each face of output.surfaces, on the device.
#pragma once

#include "flow/flow.hpp"
#include "kernels/surface_loads.hpp"

namespace skewflow {

// For each boundary of the case, an entry for each of this rank's faces.
using LoadsOfBoundaries = std::vector<Array<kernels::FaceLoad>>;

class SurfaceMeans {
 public:
  explicit SurfaceMeans(const Flow& flow);

  const std::vector<int>& boundaries() const { return boundaries_; }
  // Adds the part of the last step that lies in the averaging window, given the loads at its end.
  void add(const LoadsOfBoundaries& loads);

  void save_or_load(Archive& archive);
  // After a restart, given the time that the means of the fields cover.
  void resume(double duration_of_fields, std::vector<Warning>& warnings);

  std::optional<std::vector<SurfaceMean>> of(int boundary) const;

 private:
  struct Progress {
    double duration = 0;
    std::int64_t last_step = -1;  // whose loads are kept
    bool is_lost = false;         // the checkpoint's faces are others
  };

  const Flow& flow_;
  std::vector<int> boundaries_;
  std::vector<Progress> progress_;  // for each boundary of the case
  Components<double> columns_;      // over this rank's boundary faces
};

}  // namespace skewflow
