// The boundary conditions of one transported field.
#pragma once

#include <memory>
#include <optional>

#include "case/fields.hpp"
#include "flow/boundaries/boundaries.hpp"

namespace skewflow {

struct RightHandSide;
struct State;
struct TransportedField;

class FieldBoundaries {
 public:
  virtual ~FieldBoundaries() = default;

  virtual void set_time(double time) = 0;  // collective

  // With the conditions' values in `values`, which has the shape of `given`.
  virtual void fill_ghosts(const Vectors& field, Joins joins, const Vectors& values) const = 0;
  void fill_ghosts(const Vectors& field, Joins joins = Joins::kStale) const { fill_ghosts(field, joins, given); }

  Vectors zero_values() const { return new_components<Real>("boundary values", given.extent(0), given.extent(1)); }

  // What diffusion and backflow bring through the boundaries.
  virtual void add_fluxes(const State& state, const TransportedField& field, RightHandSide& rhs) const = 0;

  // 1 if any component's value is prescribed on a face, or else 0.
  virtual double dirichlet_share(int face) const = 0;

  // How far from `mean` the conditions drive the field. A given flux acts over `length`.
  double reach(double mean, double length) const {
    return std::max({highest - mean, mean - lowest, largest_flux * length});
  }

  Vectors given;         // (face, component)
  Array<int> has_value;  // of a scalar, on each face: 1 if `given` is its value and not its gradient
  bool varies_in_time = false;
  // Over all ranks. For the velocity, the range is from zero to the largest speed.
  double lowest = HUGE_VAL;
  double highest = -HUGE_VAL;
  double largest_flux = 0;
  double rate = 0;                     // the CFL number per unit of dt that given velocities imply
  std::optional<double> surroundings;  // the mean value of fluid that comes back, or else of fluid that enters
};

// Collective.
std::unique_ptr<FieldBoundaries> velocity_boundaries(const Case& setup, const Mesh& mesh, Boundaries& boundaries,
                                                     const TimeLevels& velocity);
std::unique_ptr<FieldBoundaries> scalar_boundaries(const Case& setup, const FieldSpec& spec, const Mesh& mesh,
                                                   Boundaries& boundaries);

}  // namespace skewflow
