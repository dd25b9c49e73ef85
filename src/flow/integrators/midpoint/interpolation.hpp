// Step 3: the fluxes through the faces, from the velocity in the cells. Every call is collective.
#pragma once

#include <memory>

#include "flow/flow.hpp"
#include "flow/integrators/midpoint/step.hpp"

namespace skewflow {

class FluxInterpolation {
 public:
  virtual ~FluxInterpolation() = default;

  virtual void start() {}  // all history is the present
  virtual void save_or_load(Archive& /*archive*/) {}
  virtual void resume(bool /*case_has_changed*/) {}

  virtual void interpolate(const Step& step, bool is_first_iteration) = 0;
  virtual Components<float> weights() const { return {}; }  // tau c, if the stabiliser is weak
  virtual void end_step(const Step& /*step*/, bool /*is_driven_in_time*/) {}
};

std::unique_ptr<FluxInterpolation> momentum_weighted_interpolation(Flow& flow);
std::unique_ptr<FluxInterpolation> interpolation_of_the_paper(Flow& flow);  // any of the other four

}  // namespace skewflow
