// One implicit update of a convected and diffused field: the velocity in Step 2, the temperature in Step 5.
#pragma once

#include <memory>

#include "flow/boundaries.hpp"
#include "kernels/predictor.hpp"

namespace skewflow {

class Transport {
 public:
  struct Update {  // on this rank
    double change = 0;
    double dissipation = 0;
  };

  // One component is a temperature, more are a velocity. A steady run uses implicit Euler, else the midpoint rule.
  Transport(const Mesh& mesh, const Boundaries& boundaries, int components, double diffusivity, bool steady);
  ~Transport();

  void reserve_sweeps();  // before the first update() of an unsteady run

  // Once a step: builds the operator of the inner solve, and chooses between Jacobi sweeps and multigrid.
  void prepare(const TimeLevels& flux, double dt);

  // Moves field.next towards the solution of its equation.
  Update update(const TimeLevels& field, const TimeLevels& flux, const kernels::TransportTerms& terms);

  // The same with the operator's diagonal alone, which is a forward Euler step where diffusion is slow.
  void update_pointwise(const TimeLevels& field, const TimeLevels& flux, const kernels::TransportTerms& terms);

  const Array<float>& wall_conductance() const { return wall_; }

 private:
  struct Stiff;
  std::vector<double> anchors(std::optional<int> component = {}) const;  // without one, a bound for all
  void build_multigrid();
  double residual(const TimeLevels& field, const TimeLevels& flux, const kernels::TransportTerms& terms);
  double solve_by_sweeps(const Vectors& field);
  double solve_by_multigrid(const Vectors& field);

  const Mesh& mesh_;
  const Boundaries& boundaries_;
  int components_;
  double diffusivity_;
  double lambda_;

  int sweeps_ = 0;  // none: multigrid
  Halo halo_;
  Array<float> wall_, inverse_diagonal_;
  Components<float> weights_, first_;
  std::array<Components<float>, 2> iterates_;
  std::unique_ptr<Stiff> stiff_;  // built when first needed
};

}  // namespace skewflow
