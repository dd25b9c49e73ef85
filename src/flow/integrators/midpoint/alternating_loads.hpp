// Watches for loads that zigzag from step to step, which no flow does.
#pragma once

#include "flow/integrators/midpoint/mean_stresses.hpp"

namespace skewflow {

class AlternatingLoads {
 public:
  explicit AlternatingLoads(const Flow& flow);

  // After a step, for each field. `scale` is that of its stresses.
  void add(std::size_t field, const MeanStresses::Stresses& stresses, double scale);
  void save_or_load(Archive& archive);
  void add_warnings(std::vector<Warning>& warnings) const;

 private:
  // One component of a boundary's stress.
  struct Series {
    double last = 0;
    double last_change = 0;
    double last_curvature = 0;
    double zigzags = 0;  // steps in a row on which the curvature has changed its sign
  };

  const Flow& flow_;
  std::vector<Series> series_;  // by field, boundary and component
  double largest_ = 0;          // amplitude, over the scale
  int boundary_ = 0;            // where that was,
  double time_ = 0;             // and when
};

}  // namespace skewflow
