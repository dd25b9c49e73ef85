// The length of the next time step: the longest that the error and each of a few bounds allow.
#pragma once

#include "flow/integrators/midpoint/error_controller.hpp"
#include "flow/integrators/midpoint/formula_scan.hpp"
#include "flow/integrators/midpoint/time_error.hpp"
#include "kernels/diagnostics.hpp"

namespace skewflow {

// Every call but the const ones is collective.
class StepControl {
 public:
  explicit StepControl(Flow& flow) : flow_(flow), scan_(flow) {}

  double preferred_dt() const { return preferred_; }
  bool is_driven_in_time() const { return !scan_.empty() || flow_.state.velocity().boundaries->varies_in_time; }

  void start();  // also after a change of the case
  void plan();   // sets preferred_dt() and Diagnostics::step_limit from the present state
  void after_step(const TimeError::Estimates& errors, double last_dt);

  // Whether a force or a boundary value jumps within this step. Also notes a step that is too long for one.
  bool meets_jump(double time, double dt);

  // These two give the length with which a step must be taken again; nothing if dt is fixed. The second is for an
  // iteration that has blown up or only not converged, and gives nothing if dt is too short to be the cause.
  std::optional<double> reject(double dt, const kernels::FlowTotals& totals, const TimeError::Estimates& errors,
                               bool may_hold_jump);
  std::optional<double> fail(double dt, bool blew_up);

  void save_or_load(Archive& archive);
  void add_warnings(std::vector<Warning>& warnings) const;
  void add_final_warnings(std::vector<Warning>& warnings) const;  // the first steps say little of the run

 private:
  struct Bound {
    double dt = HUGE_VAL;
    std::string cause;

    void lower_to(double other, const std::string& why) {
      if (other < dt) *this = {other, why};
    }
  };

  const TimeError::Estimate& governing(const TimeError::Estimates& errors) const;
  std::optional<double> fixed_cfl() const;
  double tightening() const;
  double phase() const;
  double fastest_crossing() const;
  double coupling_rate() const;
  bool is_sliver(double dt, double last_dt) const;
  Bound bound_of_flow() const;
  void follow_formulas(Bound& bound);

  Flow& flow_;
  FormulaScan scan_;
  ErrorController controller_;
  double preferred_ = 0;
  int worst_field_ = 0;
  double first_dt_ = 0;
  double held_back_ = 0;          // the most by which failures have shortened the step
  double error_integral_ = 0;     // over the time,
  double estimated_time_ = 0;     // of the steps that had an estimate
  FormulaScan::Roughness worst_;  // of all steps so far, but for jumps
};

}  // namespace skewflow
