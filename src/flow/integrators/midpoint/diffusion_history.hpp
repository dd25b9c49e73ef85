// The state that diffusion acts on. The midpoint rule multiplies a stiff mode by -1 in each step, and so never damps
// it. So on a stiff step diffusion takes the state at t^{n+1/2} not on the line from q^n to q^{n+1}, but on the line
// from its own last state, at t^{n-1/2}, to q^{n+1}. That is of second order too, and for pure diffusion it is BDF2,
// which removes a stiff mode at once. Convection stays at the midpoint.
#pragma once

#include "flow/flow.hpp"
#include "flow/integrators/midpoint/step.hpp"

namespace skewflow {

class DiffusionHistory {
 public:
  explicit DiffusionHistory(Flow& flow);

  // From 0, where the step is the paper's, to 1. Each field has its own.
  double stiffness(const TransportedField& field, double dt) const;

  // Once the time levels have moved on: sets each field's `diffused`. On an Euler step, as far as the field is stiff,
  // diffusion acts on the new level alone; that is for the steps after a discontinuity.
  void begin_step(const Step& step);
  void end_step(const Step& step);

  void start();  // the present boundary values are all that there has been
  void save_or_load(Archive& archive);
  void resume(bool case_has_changed);

 private:
  struct Past {
    Vectors values;  // allocated by the first stiff step
    Vectors given;   // the boundary values, filtered alike
    double lag = 0;  // from these to the present; at 0 the old level serves
  };

  void reserve(Past& past) const;
  void save_or_load_given(Archive& archive, const std::string& name, const Vectors& given, int component) const;

  Flow& flow_;
  std::vector<Past> past_;  // for each field
};

}  // namespace skewflow
