// One term of a transported field's right-hand side, beside convection, molecular diffusion and the pressure.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "flow/archive.hpp"
#include "flow/boundaries/boundaries.hpp"
#include "flow/scales.hpp"

namespace skewflow {

struct State;

// The middle of the step being solved, or the present between two steps.
struct Instant {
  double time = 0;
  bool is_present = false;

  TimeLevels of(const TimeLevels& field) const { return {field.next, is_present ? field.next : field.old}; }
};

// The integrals over this rank that go into the EnergyBudget.
struct Work {
  PendingSum viscous_dissipation, wall_work, forcing_work, buoyancy_work, drag_loss;
};

// What the terms add up, at the present iterate.
struct RightHandSide {
  double steering_time = 0;  // within which a term may bring the flow to a target: the time step
  Vectors source;            // integrated over each cell
  Triple direction;          // of a fixed flow rate, or zero
  bool is_first = false;     // `source` has not been cleared: see Term::can_be_first()
  Vec3 uniform{};            // per volume; the residual kernel takes it as an argument, which saves a pass over memory
  Work work{};               // without that of `uniform`
  PendingSum force_along_direction{};  // the sum of `source` and of the pressure on the boundaries, on this rank
  double driving_force = 0;            // the part of `uniform` that holds a flow rate

  Source sum() const { return {source, is_first}; }
};

// What the automatic time step must follow. The same on all ranks.
struct Limits {
  double acceleration = 0;
  double diffusivity = 0;
  double diffusion_rate = 0;  // diffusivity / h^2, added over the directions
  double frequency = 0;       // of what a term makes swing or grow
  double exchange_rate = 0;   // between fields that feed each other
  double decay_rate = 0;      // the largest; it is implicit, and so limits only the first step
  double source_rate = 0;     // a source over the field that it reads; for the first step too
  double least_drag = 0;      // the decay of the velocity where it is slowest
};

// A force as its line integrals from cell to cell. In that form a pressure can cancel a gradient exactly.
struct Hydrostatics {
  Vectors jumps;             // across each face; at boundaries, closed like the pressure
  Scalars wall_jumps;        // on each boundary face, the true jump less the closed one
  Scalars outflow_pressure;  // on Outflows::faces, zero on average over each opening
};

// Every call is collective.
class Term {
 public:
  virtual ~Term() = default;

  virtual void begin_step() {}                         // once the first guess stands
  virtual void update_hydrostatics(const Instant&) {}  // before each add()
  virtual void add(RightHandSide& rhs) = 0;
  virtual void end_step() {}  // it may still change its field; a steady run calls it once it has converged
  // Applies the inverse of 1 + dt/2 (the term's own operator) to the residual, which speeds up the outer iteration.
  virtual void precondition(const Extents& /*cells*/, double /*dt*/, const Components<float>& /*residual*/) const {}

  virtual bool adds_to_source() const { return true; }
  virtual bool can_be_first() const { return false; }  // it writes all cells through sum(), which spares their clearing
  virtual Vec3 direction() const { return {}; }        // asks for RightHandSide::force_along_direction
  virtual const Hydrostatics* hydrostatics() const { return nullptr; }
  virtual void add_limits(Limits&) const {}
  virtual void save_or_load(Archive&) {}
  virtual Scalars field(const std::string& /*name*/) { return {}; }  // for output, at the present
  virtual void add_warnings(std::vector<Warning>&) const {}
};

// What a term may read, and keep references to.
struct TermContext {
  const Case& setup;
  const Mesh& mesh;
  Boundaries& boundaries;
  const Scales& scales;
  State& state;
  const Diagnostics& now;  // during a step, still those of its start
};

// Each file of this folder defines one of these, and terms.cpp lists them.
struct TermKind {
  std::function<double(const Case& setup, int dimensions)> bytes_per_cell;
  std::function<void(const TermContext&)> add_to;  // appends a term to each field that it acts on, if the case has it
};

void add_terms(const TermContext& context);
double bytes_of_terms(const Case& setup, int dimensions);  // per cell

inline Triple to_triple(const Vec3& v) { return {{real(v[0]), real(v[1]), real(v[2])}}; }

}  // namespace skewflow
