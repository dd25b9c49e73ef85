#include "flow/integrators/steady/steady_equations.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/mobility.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {

SteadyEquations::SteadyEquations(Flow& flow)
    : stabiliser_time(flow.mesh.scalars("stabiliser time")), flow_(flow), stabiliser_(flow.mesh, flow.boundaries) {}

double SteadyEquations::least_rate() const {
  const TransportedField& u = flow_.state.velocity();
  const double speed = std::max(u.scale, u.spec.diffusivity / flow_.scales.length);
  return (speed > 0 ? speed : 1) / flow_.scales.length;
}

double SteadyEquations::automatic_dt() const {
  // Forces lag by a step, which is stable only for steps within the period of internal waves.
  const Limits limits = flow_.limits();
  return 1 / std::max({least_rate(), std::sqrt(limits.acceleration / flow_.scales.length), limits.frequency});
}

// A flow that ends at rest is measured against a small part of the speed that its forces could have given it.
double SteadyEquations::size_of(const TransportedField& field) const {
  const double least_share = std::clamp(1e-11 / flow_.setup.time.tolerance, 1e-3, 1.0);
  const double from_source =
      field.spec.source.is_zero() ? 0 : field.range + (field.decay.size() > 0 ? std::abs(field.mean) : 0);
  const double size = field.is_velocity() ? std::max(field.reach(0), least_share * field.scale)
                                          : std::max({field.scale, from_source, 1e-5 * std::abs(field.mean)});
  return size > 0 ? size : 1;
}

void SteadyEquations::update_stabiliser_times() {
  kernels::CellRate rate = cell_rate(flow_, 0, 0.5 * least_rate());
  rate.decay = {};  // it shortens the time of each direction on its own
  flow_.mesh.with_metrics(
      [&](const auto& g) { kernels::stabiliser_times(g, flow_.mesh.layout.cells, rate, stabiliser_time); });
}

void SteadyEquations::interpolate_flux() {
  const State& state = flow_.state;
  const Vectors& velocity = state.velocity().values.next;
  stabiliser_.interpolate(velocity, state.flux.next, [&](const auto& g, const Extents& cells, const Vectors& result) {
    using Metrics = std::decay_t<decltype(g)>;
    const auto second_differences = state.hydrostatic_jumps.size() > 0
                                        ? kernels::weigh_steady_second_differences<true, Metrics>
                                        : kernels::weigh_steady_second_differences<false, Metrics>;
    second_differences(g, cells, {state.pressure, state.hydrostatic_jumps}, stabiliser_time, result);
    if (const Vectors& drag = state.velocity().decay; drag.size() > 0)
      kernels::shorten_by_drag(g, cells, drag, 2, stabiliser_time, result);
  });
}

double SteadyEquations::imbalance(int field) const {
  const ImplicitSystem& system = flow_.transports[field]->system();
  double largest = 0;
  for (int a = 0; a < flow_.state.fields[field].components(); ++a) {
    largest = std::max(largest, flow_.mesh.with_metrics([&](const auto& g) {
      return kernels::largest_imbalance(g, flow_.mesh.layout.cells, cell_rate(flow_, field, least_rate()),
                                        component(system.first, a), system.inverse_diagonal);
    }));
  }
  return largest / size_of(flow_.state.fields[field]);
}

double SteadyEquations::mass_imbalance() const {
  return flow_.mesh.with_metrics([&](const auto& g) {
    return kernels::largest_mass_imbalance(g, flow_.mesh.layout.cells, flow_.state.flux.next);
  }) / size_of(flow_.state.velocity());
}

double SteadyEquations::correct(Corrected fields, double dt) {
  fields.drag = flow_.stiff_drag(dt);
  const Projection::Result result = flow_.projection->project_faces(fields, {flow_.mesh.thin_cell_reduction(0.1)});
  flow_.projection->correct_steady_pressure(flow_.state.flux.next, stabiliser_time, dt,
                                            flow_.state.velocity().spec.diffusivity, fields.pressure);
  pressure_iterations += result.iterations;
  return std::isfinite(result.remainder) ? result.change[kLargestChange] : HUGE_VAL;
}

double SteadyEquations::take_step(double dt) {
  State& state = flow_.state;
  // A short step changes little whatever the error, so its change is scaled up to the automatic step's.
  const double lengthening = std::max(1.0, automatic_dt() / dt);
  double residual = 0;
  const auto note_change = [&](double change, const TransportedField& field) {
    residual = std::max(residual, lengthening * change / size_of(field));
  };
  const auto update_field = [&](int n) {
    const TransportedField& field = state.fields[n];
    const Transport::Increment increment = flow_.transports[n]->form_residual();
    residual = std::max(residual, imbalance(n));
    residual = std::max(residual, increment.get());  // zero, unless it is not finite
    note_change(flow_.transports[n]->update_field()[kLargestChange], field);
  };

  flow_.update_hydrostatics({}, state.pressure);
  for (const auto& transport : flow_.transports) transport->prepare(dt, 1);
  update_field(0);
  update_stabiliser_times();
  interpolate_flux();
  residual = std::max(residual, mass_imbalance());
  note_change(correct({state.flux.next, state.velocity().values.next, state.pressure, 0}, dt), state.velocity());
  state.velocity().fill_ghosts();
  flow_.boundaries.fill_pressure(state.pressure);
  for (int n = 1; n < static_cast<int>(state.fields.size()); ++n) update_field(n);
  return flow_.mesh.ranks.max(residual);
}

void SteadyEquations::save(Snapshot& snapshot) const {
  const State& state = flow_.state;
  if (snapshot.fields.empty()) {
    for (const TransportedField& field : state.fields)
      snapshot.fields.push_back(new_components<Real>("saved field", flow_.mesh.layout.slots, field.components()));
    snapshot.flux = flow_.mesh.vectors("saved flux");
    snapshot.pressure = flow_.mesh.scalars("saved pressure");
  }
  for (std::size_t n = 0; n < state.fields.size(); ++n)
    kernels::assign_scaled(1.0, flattened(state.fields[n].values.next), flattened(snapshot.fields[n]));
  kernels::assign_scaled(1.0, flattened(state.flux.next), flattened(snapshot.flux));
  kernels::assign_scaled(1.0, state.pressure, snapshot.pressure);
}

void SteadyEquations::restore(const Snapshot& snapshot) {
  const State& state = flow_.state;
  for (std::size_t n = 0; n < state.fields.size(); ++n)
    Kokkos::deep_copy(state.fields[n].values.next, snapshot.fields[n]);
  Kokkos::deep_copy(state.flux.next, snapshot.flux);
  Kokkos::deep_copy(state.pressure, snapshot.pressure);
}

kernels::CellRate cell_rate(const Flow& flow, int field, double least) {
  return {flow.state.flux.next, flow.transports[field]->system().wall_conductance,
          real(flow.state.fields[field].spec.diffusivity), real(least), flow.state.fields[field].decay};
}

}  // namespace skewflow
