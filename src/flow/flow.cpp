#include "flow/flow.hpp"

#include <algorithm>

#include "kernels/boundary_fluxes.hpp"
#include "kernels/interpolation.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

// A single-precision phi resolves the weak couplings of a cell only up to about this ratio of strong to weak.
constexpr double kSinglePrecisionAnisotropy = 1e5;

TimeLevels time_levels(const Flow& flow, const std::string& label, int components) {
  const int slots = flow.mesh.layout.slots;
  const Vectors next = new_components<Real>(label, slots, components);
  return {next, flow.setup.time.steady ? next : new_components<Real>(label, slots, components)};
}

}  // namespace

bool may_use_single_precision(const Case& setup) {
  return !setup.time.steady && setup.scheme.outer_tolerance.value_or(1) >=
                                   (setup.scheme.interpolation == Interpolation::kConservative ? 1e-9 : 1e-6);
}

Flow::Flow(const Case& settings, const Grid& grid, const Communicator& ranks)
    : setup(settings),
      mesh(settings, grid, ranks),
      boundaries(settings, mesh),
      scales(measure_lengths(mesh)),
      projection(Projection::make(mesh, boundaries, settings.scheme.pressure_solver,
                                  may_use_single_precision(settings) && mesh.anisotropy < kSinglePrecisionAnisotropy)) {
  const std::vector<FieldSpec> specs = transported_fields(setup, mesh.dimensions);
  state.fields.reserve(specs.size());  // boundaries and terms keep references
  for (const FieldSpec& spec : specs) {
    TransportedField& field = state.fields.emplace_back();
    field.spec = spec;
    field.values = time_levels(*this, spec.name, field.components());
    field.diffused = {field.values.next, field.values.old};
    field.boundaries = field.is_velocity() ? velocity_boundaries(setup, mesh, boundaries, field.values)
                                           : scalar_boundaries(setup, spec, mesh, boundaries);
  }
  state.flux = time_levels(*this, "flux", mesh.dimensions);
  state.pressure = mesh.scalars("pressure");
  build_terms();
}

// A single term's jumps serve as the sum of all.
void Flow::build_terms() {
  add_terms({setup, mesh, boundaries, scales, state, diagnostics});
  std::vector<Vectors> jumps;
  for (const auto& term : state.velocity().terms) {
    if (const Hydrostatics* own = term->hydrostatics()) jumps.push_back(own->jumps);
  }
  state.hydrostatic_jumps = jumps.empty()       ? Vectors()
                            : jumps.size() == 1 ? jumps[0]
                                                : mesh.vectors("hydrostatic jumps");
}

void Flow::build_transports() {
  const bool needs_source = boundaries.any || state.has_volume_sources();
  const Vectors source = needs_source ? mesh.vectors("source") : Vectors();  // the fields take turns in it
  for (TransportedField& field : state.fields)
    transports.push_back(std::make_unique<Transport>(setup.scheme, mesh, boundaries, state, field, source));
}

void Flow::begin_terms() {
  for (const TransportedField& field : state.fields) {
    for (const auto& term : field.terms) term->begin_step();
  }
}

void Flow::end_terms() {
  for (const TransportedField& field : state.fields) {
    for (const auto& term : field.terms) term->end_step();
  }
}

DarcyCorrection* Flow::stiff_drag(double dt) {
  constexpr double kWeakDrag = 0.3;  // times dt. The outer iteration copes with less
  if (!(state.velocity().largest_decay * dt > kWeakDrag)) return nullptr;
  if (!darcy) darcy.emplace(mesh, boundaries);
  darcy->prepare(state.velocity().decay, dt);
  return &*darcy;
}

void Flow::set_boundary_time(double time) {
  for (const TransportedField& field : state.fields) field.boundaries->set_time(time);
}

void Flow::update_hydrostatics(const Instant& instant, const Scalars& pressure) {
  boundaries.outflows.set_time(instant.time);
  bool first = true;
  for (const auto& term : state.velocity().terms) {
    term->update_hydrostatics(instant);
    const Hydrostatics* own = term->hydrostatics();
    if (own == nullptr) continue;
    boundaries.outflows.add_hydrostatic_pressure(own->outflow_pressure);
    if (own->jumps.data() == state.hydrostatic_jumps.data()) continue;
    kernels::axpby(1.0, flattened(own->jumps), first ? 0.0 : 1.0, flattened(state.hydrostatic_jumps));
    first = false;
  }
  if (boundaries.outflows.has_pressure()) boundaries.fill_pressure(pressure, Joins::kValid);
}

void Flow::fill_ghosts(Joins joins) {
  for (const TransportedField& field : state.fields) field.fill_ghosts(joins);
  boundaries.fill_pressure(state.pressure, joins);
}

void Flow::interpolate_directly(const Vectors& velocity, const Vectors& flux) const {
  mesh.with_metrics([&](const auto& g) { kernels::interpolate_directly(g, mesh.layout.cells, velocity, flux); });
}

void Flow::balance_outflow() const {
  if (!boundaries.has_outflow) return;
  const auto [net, area] = over_ranks(mesh.ranks, kernels::net_outflow(boundaries.faces, state.flux.next)).value;
  kernels::add_outflow_speed(boundaries.faces, -net / area, state.flux.next);
}

Limits Flow::limits_of(const TransportedField& field) const {
  Limits limits{0, field.spec.diffusivity, field.spec.diffusivity * mesh.inverse_width_squared};
  for (const auto& term : field.terms) term->add_limits(limits);
  return limits;
}

Limits Flow::limits() const {
  Limits limits;
  limits.acceleration = boundaries.outflows.pressure_spread / scales.length;
  for (const TransportedField& field : state.fields) {
    const Limits own = limits_of(field);
    limits.acceleration += own.acceleration;
    for (const auto limit : {&Limits::diffusivity, &Limits::diffusion_rate, &Limits::frequency, &Limits::exchange_rate,
                             &Limits::decay_rate, &Limits::source_rate, &Limits::least_drag})
      limits.*limit = std::max(limits.*limit, own.*limit);
  }
  return limits;
}

}  // namespace skewflow
