// What takes a flow from step to step. Each integrator owns its history and its work arrays. Every call is collective.
#pragma once

#include <memory>

#include "flow/flow.hpp"

namespace skewflow {

class Integrator {
 public:
  virtual ~Integrator() = default;

  // Either start(), on the initial fields; or save_or_load(), and then resume() once the arrays are read.
  virtual void start() = 0;
  virtual void save_or_load(Archive& archive) = 0;
  virtual void resume(bool case_has_changed) = 0;

  // Between two steps, the numbers of the case have changed, or the present fields.
  virtual void follow_new_constants() { resume(true); }
  virtual void follow_new_fields() { resume(true); }

  virtual double preferred_dt() const { return 1; }
  // One step, to `time` or, if it has to be repeated, to an earlier one. A steady run's time counts its steps.
  virtual void advance(double time) = 0;

  // At the present time, without ghosts.
  virtual void copy_pressure(const Scalars& result) const = 0;
  virtual void add_warnings(std::vector<Warning>& warnings, bool at_end) const = 0;
};

std::unique_ptr<Integrator> midpoint_integrator(Flow& flow);
std::unique_ptr<Integrator> steady_integrator(Flow& flow);

}  // namespace skewflow
