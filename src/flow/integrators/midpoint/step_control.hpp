// The length of the next time step.
#pragma once

#include "flow/integrators/midpoint/drivers.hpp"

namespace skewflow {

// Every call but the const ones without arguments is collective.
class StepControl {
 public:
  explicit StepControl(const Flow& flow);

  double preferred_dt() const { return preferred_; }
  double largest_cfl() const;
  bool is_driven_in_time() const { return !drivers_.empty() || flow_.state.velocity().boundaries->varies_in_time; }

  void start();       // also after a change of the case
  void plan();        // sets preferred_dt() from the present state
  void after_step();  // learns from the step just taken, and plans

  // Whether a force or a boundary value jumps within this step. Also notes a step that is too long for one.
  bool meets_jump(double time, double dt);

  // A shorter step to try after one that has blown up, or one that has only not converged. Nothing if dt is fixed, or
  // too short for its length to be the cause.
  std::optional<double> shorter_than(double dt, bool blew_up);

  void save_or_load(Archive& archive);
  void add_warnings(std::vector<Warning>& warnings) const;

 private:
  // The mean of a field that has a source, or of a component of the velocity under a force that reads the flow.
  struct Mean {
    std::string name;
    const TransportedField* field = nullptr;
    const double* value = nullptr;
    double last = 0;
    double slope = 0;      // over the last step; NaN before the first
    double excursion = 0;  // the way that it has gone
  };

  bool takes_long_steps() const;
  double natural_dt() const;
  void follow_numerical_loss();
  double pace_of_means();
  double follow_drivers(double dt);

  const Flow& flow_;
  Drivers drivers_;
  std::vector<Mean> means_;
  double preferred_ = 0;
  double limit_ = 0;                                  // lets dt change only gradually
  double ceiling_ = 0;                                // below the last step that failed; 0 if none has
  double held_back_ = 0;                              // the natural step over that, at most
  std::vector<double> variances_, recent_variances_;  // of each field: after the last step, and a fading maximum
  double long_cfl_;                                   // the target without time.cfl
  double spare_energy_ = 0;                           // what the scheme may still take
  Drivers::Roughness worst_;                          // of all steps so far, but for jumps
};

}  // namespace skewflow
