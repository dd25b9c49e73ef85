// New numbers in the case of a running solver. Its boundary conditions, and if need be its terms, are made anew and
// take over the state of the old ones. The mesh, the multigrid levels and the integrator's history stay.
#include <algorithm>
#include <memory>
#include <utility>

#include "case/constants.hpp"
#include "flow/monitor.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "library/steering.hpp"

namespace skewflow {
namespace {

using Terms = std::vector<std::unique_ptr<Term>>;
using Listing = std::function<void(Archive&)>;

// What `to` lists and `from` does not keeps its first value.
void carry_over(const Layout& layout, const Listing& from, const Listing& to) {
  Archive saved(layout);
  from(saved);
  Archive loaded(layout, &saved.numbers);
  to(loaded);
  for (const Archive::Entry& target : loaded.arrays) {
    for (const Archive::Entry& source : saved.arrays) {
      if (source.field.name == target.field.name) target.load(source.save());
    }
  }
}

Listing state_of(const Terms& terms) {
  return [&terms](Archive& archive) {
    for (const auto& term : terms) term->save_or_load(archive);
  };
}

// Outflows refers to the mesh, and so cannot be assigned.
void replace(Outflows& outflows, Outflows other) {
  std::destroy_at(&outflows);
  new (&outflows) Outflows(std::move(other));
}

// Copied into place, because the parts of the solver refer to single formulas.
void assign_case(Flow& flow, Case& setup, const Case& value) {
  setup = value;
  flow.boundaries.wall_law.viscosity = real(setup.physics.viscosity());
  const std::vector<FieldSpec> specs = transported_fields(setup, flow.mesh.dimensions);
  for (std::size_t n = 0; n < specs.size(); ++n) flow.state.fields[n].spec = specs[n];
}

// What the transport equations and the integrator take from the terms when they are built.
struct ShapeOfTerms {
  explicit ShapeOfTerms(const Flow& flow)
      : has_source(flow.boundaries.any || flow.state.has_volume_sources()),
        has_jumps(flow.state.hydrostatic_jumps.size() > 0) {
    for (const auto& term : flow.state.velocity().terms) direction = direction + term->direction();
  }
  bool matches(const ShapeOfTerms& other) const {
    return has_source == other.has_source && has_jumps == other.has_jumps && norm(direction - other.direction) < 1e-14;
  }

  bool has_source;
  bool has_jumps;
  Vec3 direction{};
};

// Makes parts of the flow anew from its case, and keeps the old ones so that it can put them back.
class Renewal {
 public:
  explicit Renewal(Flow& flow) : flow_(flow), state_(flow.state) {}

  void renew_boundaries(double time) {
    for (TransportedField& field : state_.fields) {
      std::unique_ptr<FieldBoundaries> fresh =
          field.is_velocity() ? velocity_boundaries(flow_.setup, flow_.mesh, flow_.boundaries, field.values)
                              : scalar_boundaries(flow_.setup, field.spec, flow_.mesh, flow_.boundaries);
      fresh->set_time(time);
      // The present keeps the old values, and the next step leads to the new ones.
      if (!flow_.setup.time.steady) Kokkos::deep_copy(fresh->given, field.boundaries->given);
      fresh->varies_in_time = true;  // so that the integrator keeps a history of its values
      boundaries_.push_back(std::exchange(field.boundaries, std::move(fresh)));
    }
  }

  // The outflows go with them, since a term may give those a hydrostatic pressure.
  void renew_terms(double time) {
    Boundaries& shared = flow_.boundaries;
    Outflows fresh(flow_.setup, flow_.mesh, shared.faces, shared.faces_of);
    outflows_.emplace(std::move(shared.outflows));
    replace(shared.outflows, std::move(fresh));
    jumps_ = state_.hydrostatic_jumps;
    eddy_viscosity_ = state_.eddy_viscosity;
    for (TransportedField& field : state_.fields) terms_.push_back(std::exchange(field.terms, Terms()));

    flow_.build_terms();
    for (std::size_t n = 0; n < terms_.size(); ++n)
      carry_over(flow_.mesh.layout, state_of(terms_[n]), state_of(state_.fields[n].terms));
    flow_.update_hydrostatics({time, true}, state_.pressure);
  }

  void undo() {
    for (std::size_t n = 0; n < boundaries_.size(); ++n) state_.fields[n].boundaries = std::move(boundaries_[n]);
    if (!outflows_) return;
    for (std::size_t n = 0; n < terms_.size(); ++n) state_.fields[n].terms = std::move(terms_[n]);
    replace(flow_.boundaries.outflows, std::move(*outflows_));
    state_.hydrostatic_jumps = jumps_;
    state_.eddy_viscosity = eddy_viscosity_;
  }

 private:
  Flow& flow_;
  State& state_;
  std::vector<std::unique_ptr<FieldBoundaries>> boundaries_;
  std::vector<Terms> terms_;
  std::optional<Outflows> outflows_;
  Vectors jumps_;
  Scalars eddy_viscosity_;
};

// For a term that has appeared or vanished, as a force does whose constant was zero.
void rebuild_integrator(SolverParts& parts) {
  const std::unique_ptr<Integrator> old = std::move(parts.integrator);
  parts.flow.transports.clear();
  parts.build_integrator();
  carry_over(
      parts.flow.mesh.layout, [&](Archive& archive) { old->save_or_load(archive); },
      [&](Archive& archive) { parts.integrator->save_or_load(archive); });
  parts.integrator->resume(false);
}

}  // namespace

void change_case(SolverParts& parts, Case& setup, const Case& next) {
  Flow& flow = parts.flow;
  check_boundary_flow(next, flow.mesh.grid, flow.mesh.ranks);
  const Case before = setup;
  const ShapeOfTerms shape(flow);
  const double time = flow.formula_time();
  Renewal renewal(flow);
  try {
    assign_case(flow, setup, next);
    renewal.renew_boundaries(time);
    if (has_other_terms(before, next)) renewal.renew_terms(time);
  } catch (...) {
    assign_case(flow, setup, before);
    renewal.undo();
    throw;
  }
  if (parts.budget && has_other_terms(before, next)) parts.budget->watch_steps();
  if (!shape.matches(ShapeOfTerms(flow))) rebuild_integrator(parts);
  if (setup.time.steady) flow.fill_ghosts();
  parts.integrator->follow_new_constants();
}

}  // namespace skewflow
