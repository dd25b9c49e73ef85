// A step of implicit Euler in pseudo time, linearised and solved as one coupled system. The pseudo step grows as long as
// the linearisation holds, which ends in Newton's method.
#pragma once

#include "flow/integrators/steady/steady_equations.hpp"
#include "linear/gmres.hpp"

namespace skewflow {

class NewtonKrylov {
 public:
  struct Result {
    double residual = 0;  // as SteadyEquations::take_step() gives it
    double next_dt = 0;
    int iterations = 0;
  };

  NewtonKrylov(Flow& flow, SteadyEquations& equations);

  Result take_step(double dt);  // collective; a step that makes things worse is undone

 private:
  using Vector = Gmres::Vector;

  // A vector holds the components of all fields, and then the pressure or the continuity equation.
  Array<float> part(const Vector& vector, int n) const;
  template <class Visit>
  void for_each_component(const Visit& visit) const;

  void prepare();
  void evaluate(double scale, const Vector& shift, const Vector& result);
  void precondition(const Vector& residual, const Vector& shift);
  void apply(const Vector& shift, const Vector& result);
  double relative_size(const Vector& shift) const;

  Flow& flow_;
  SteadyEquations& equations_;
  int unknowns_;  // in a cell
  double dt_ = 0;
  double difference_step_ = 0;
  Gmres gmres_;
  Vector residual_, shift_, trial_;
  SteadyEquations::Snapshot base_;
  std::vector<Scalars> weights_;  // for each field, then for continuity
  Vectors increment_, flux_increment_, at_rest_;
  Scalars pressure_increment_, divergence_;
};

}  // namespace skewflow
