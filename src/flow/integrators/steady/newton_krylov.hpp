// A step of implicit Euler in pseudo time, linearised and solved as one coupled system. The pseudo step grows as long
// as the linearisation holds, which ends in Newton's method.
#pragma once

#include "flow/integrators/steady/factored_jacobian.hpp"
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

  // Collective. With `factorise`, the Jacobian's factors are the preconditioner, and serve for further pseudo steps
  // while they are good. A pseudo step that makes things worse is undone.
  Result take_step(double dt, bool factorise);

 private:
  using Vector = Gmres::Vector;

  // A vector holds the components of all fields, and then the pressure or the continuity equation.
  template <class Value>
  Array<Value> part(const Array<Value>& vector, int n) const {
    return Array<Value>(vector.data() + flow_.mesh.layout.at(0, n), flow_.mesh.layout.slots);
  }
  template <class Visit>
  void for_each_component(const Visit& visit) const;

  void prepare(bool new_weights);
  template <class Value>
  void evaluate(double scale, const Vector& shift, const Array<Value>& result, bool local = false);
  bool factorise_jacobian();
  Result solve_pseudo_step(bool is_factored);
  void precondition(const Vector& residual, const Vector& shift);
  void apply(const Vector& shift, const Vector& result);
  double relative_size(const Vector& shift) const;

  Flow& flow_;
  SteadyEquations& equations_;
  int unknowns_;  // in a cell
  double dt_ = 0;
  double difference_step_ = 0;
  Gmres gmres_;
  std::optional<FactoredJacobian> jacobian_;
  Vector residual_, shift_, trial_;
  SteadyEquations::Snapshot base_;
  std::vector<Scalars> weights_;  // for each field, then for continuity
  Vectors increment_, flux_increment_, at_rest_;
  Scalars pressure_increment_, divergence_;
};

}  // namespace skewflow
