// The choices that hold for one attempt at a time step.
#pragma once

#include <vector>

#include "flow/state.hpp"

namespace skewflow {

struct Step {
  double time = 0;  // at its end
  double dt = 0;
  std::vector<double> stiffness;  // of each field, the velocity first; see DiffusionHistory
  bool is_euler = false;          // soon after the start or a discontinuity
  int after_jump = 0;   // 2 on a step across a jump in the case, whose pressure may hold an impulse; 1 on the next
  double usual_dt = 0;  // more than dt while the steps are much shorter than they were

  bool is_stiff() const { return stiffness[0] > 0; }
  // Whether the last step says anything of this one.
  bool continues(std::size_t field) const { return after_jump == 0 && !(is_euler && stiffness[field] > 0); }
};

// `share` times the molecular and the eddy viscosity.
inline StiffViscosity share_of_viscosity(const State& state, double share) {
  const bool has_eddies = state.eddy_viscosity.size() > 0;
  return {real(share), real(state.velocity().spec.diffusivity), has_eddies ? 1.0F : 0.0F,
          has_eddies ? state.eddy_viscosity : state.pressure};
}

// The viscosity that resists a change of the pressure within a stiff step.
inline StiffViscosity stiff_viscosity(const State& state, const Step& step) {
  return share_of_viscosity(state, step.stiffness[0] * state.velocity().diffused.weight);
}

}  // namespace skewflow
