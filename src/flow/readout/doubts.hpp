// Signs that the grid or the time step is too coarse for the result to be trusted.
#pragma once

#include "flow/readout/geostrophic_drift.hpp"

namespace skewflow {

class Doubts {
 public:
  explicit Doubts(Flow& flow);  // collective

  void add_step();
  void save_or_load(Archive& archive);
  void add_warnings(std::vector<Warning>& warnings, bool at_end) const;

 private:
  const Flow& flow_;
  std::optional<Warning> about_grid_;
  GeostrophicDrift drift_;
  bool has_closed_walls_;
  // Of the mean kinetic energy, since the run began:
  double numerical_loss_ = 0;
  double viscous_loss_ = 0;
  double largest_energy_ = 0;
};

}  // namespace skewflow
