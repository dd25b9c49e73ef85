// The steady equations, and one step of implicit Euler in pseudo time. Every call is collective.
#pragma once

#include "flow/equations/stabiliser.hpp"
#include "flow/flow.hpp"
#include "kernels/steady.hpp"

namespace skewflow {

class SteadyEquations {
 public:
  explicit SteadyEquations(Flow& flow);

  // The pseudo time step in which the flow crosses the domain.
  double automatic_dt() const;
  // What a change of a field is measured against.
  double size_of(const TransportedField& field) const;

  // One pass of Steps 2 to 5. Returns the larger of the equations' residual before it and the change that it made.
  double take_step(double dt);

  // The parts of a step, for Newton's method.
  void update_stabiliser_times();
  void interpolate_flux();                      // F = A u - time R P
  double imbalance(int field) const;            // after Transport::form_residual(); relative, on this rank
  double mass_imbalance() const;                // likewise
  double correct(Corrected fields, double dt);  // Step 4; returns the largest change on this rank

  // A copy of the unknowns, and the way back to it.
  struct Snapshot {
    std::vector<Vectors> fields;
    Vectors flux;
    Scalars pressure;
  };
  void save(Snapshot& snapshot) const;
  void restore(const Snapshot& snapshot);

  double least_rate() const;  // of any cell's momentum
  const Scalars stabiliser_time;
  int pressure_iterations = 0;

 private:
  Flow& flow_;
  Stabiliser stabiliser_;
};

kernels::CellRate cell_rate(const Flow& flow, int field, double least);

}  // namespace skewflow
