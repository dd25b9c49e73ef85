// The unknowns of the flow: the transported fields, the face fluxes and the pressure.
#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "case/fields.hpp"
#include "flow/boundaries/field_boundaries.hpp"
#include "flow/terms/term.hpp"

namespace skewflow {

// Between steps values.next is the present and values.old the step before; all ghosts of the present are valid.
struct TransportedField {
  FieldSpec spec;
  TimeLevels values;
  DiffusedState diffused;  // the integrator chooses it
  std::unique_ptr<FieldBoundaries> boundaries;
  std::vector<std::unique_ptr<Term>> terms;

  // How fast the sources at n + 1/2 fall as each component at n + 1 rises. Empty if they do not read it.
  Vectors decay;
  double largest_decay = 0;
  Scalars source_weights;  // the point of the step, from 1/2 to 1, at which a source takes the field; or empty

  double mean = 0;      // of a scalar over the volume
  double range = 0;     // the largest |q - mean|; of the velocity, the largest speed
  double variance = 0;  // over the volume, summed over the components
  double scale = 0;     // a typical range: the largest that the start, the boundaries and the forces have implied

  int components() const { return static_cast<int>(spec.components.size()); }
  bool is_velocity() const { return spec.name == kVelocity; }
  double magnitude() const { return std::abs(mean) + range; }
  bool resists_within(double dt) const { return largest_decay * dt > 1; }  // the decay is stiff
  void fill_ghosts(Joins joins = Joins::kStale) const { boundaries->fill_ghosts(values.next, joins); }
  // The range that the field has or that its boundaries are about to give it.
  double reach(double length) const { return std::max(range, boundaries->reach(mean, length)); }
};

struct State {
  std::vector<TransportedField> fields;  // in the order of transported_fields()
  TimeLevels flux;
  Scalars pressure;           // P = p^{n+1/2}; in a steady run, p
  Vectors hydrostatic_jumps;  // of all terms together; empty if none has any
  Scalars eddy_viscosity;     // empty without a model
  Vec3 mean_velocity{};       // when it was last measured

  TransportedField& velocity() { return fields[0]; }
  const TransportedField& velocity() const { return fields[0]; }
  bool has_volume_sources() const {
    return std::any_of(fields.begin(), fields.end(), [](const TransportedField& field) {
      return std::any_of(field.terms.begin(), field.terms.end(), std::mem_fn(&Term::adds_to_source));
    });
  }
  std::vector<std::string> component_names() const {
    std::vector<std::string> names;
    for (const TransportedField& field : fields)
      names.insert(names.end(), field.spec.components.begin(), field.spec.components.end());
    return names;
  }
  const TransportedField* find(const std::string& name) const {
    for (const TransportedField& field : fields) {
      if (field.spec.name == name) return &field;
    }
    return nullptr;
  }
};

}  // namespace skewflow
