#include "flow/start/start.hpp"

#include <algorithm>

#include "flow/host_fields.hpp"

namespace skewflow {
namespace {

constexpr int kProjectionRounds = 6;

void in_rounds(Tolerance tolerance, const std::function<Projection::Result(const Tolerance&)>& project) {
  double target = 0;
  for (int round = 0; round < kProjectionRounds; ++round) {
    const Projection::Result result = project(tolerance);
    if (round == 0) target = tolerance.reduction * result.divergence;
    if (result.iterations == 0 || result.remainder <= target || result.remainder > 0.5 * result.divergence) break;
    tolerance.reduction = target / result.remainder;
  }
}

void evaluate_initial_fields(Flow& flow, const std::map<std::string, HostField>& given) {
  const Mesh& mesh = flow.mesh;
  const Centres centres(mesh.grid, mesh.layout);
  for (const TransportedField& field : flow.state.fields) {
    for (int a = 0; a < field.components(); ++a) {
      const Scalars values = component(field.values.next, a);
      const auto found = given.find(field.spec.components[a]);
      found == given.end() ? evaluate(field.spec.initial[a], 0, mesh, centres, values)
                           : from_patches(mesh.layout, found->second, values);
    }
  }
  if (const std::optional<Formula>& pressure = flow.setup.initial.pressure)
    evaluate(*pressure, 0, mesh, centres, flow.state.pressure);
}

}  // namespace

double start_reduction(const Case& setup) {
  if (!setup.scheme.outer_tolerance && setup.scheme.interpolation == Interpolation::kMomentumWeighted) return 1e-3;
  return std::clamp(setup.scheme.outer_tolerance.value_or(1), 1e-14, 1e-6);
}

void project_in_rounds(Flow& flow, const Corrected& fields, Tolerance tolerance,
                       const std::function<void()>& form_flux) {
  in_rounds(tolerance, [&](const Tolerance& now) {
    if (form_flux) form_flux();
    return flow.projection->project_faces(fields, now);
  });
}

void make_solenoidal(Flow& flow, const Corrected& fields, double reduction, const Vectors& given) {
  const FieldBoundaries& boundaries = *flow.state.velocity().boundaries;
  const auto interpolate = [&] {
    boundaries.fill_ghosts(fields.velocity, Joins::kStale, given.size() > 0 ? given : boundaries.given);
    flow.interpolate_directly(fields.velocity, fields.flux);
  };
  in_rounds({reduction}, [&](const Tolerance& tolerance) {
    interpolate();
    return flow.projection->project_cells(fields, tolerance);
  });
  interpolate();
}

void set_initial_fields(Flow& flow, const std::map<std::string, HostField>& given, Noisy noisy) {
  const Case& setup = flow.setup;
  flow.set_boundary_time(0);
  evaluate_initial_fields(flow, given);
  if (setup.physics.bulk_velocity) shift_to_bulk_velocity(flow, *setup.physics.bulk_velocity);
  if (noisy == Noisy::kAsTheCaseSays) add_noise(flow);

  const Corrected present{flow.state.flux.next, flow.state.velocity().values.next, flow.state.pressure, 0};
  make_solenoidal(flow, present, setup.time.steady ? 1e-2 : start_reduction(setup));
  if (setup.scheme.interpolation != Interpolation::kConservative) flow.projection->project_faces(present, {1e-2});
  flow.balance_outflow();
  flow.fill_ghosts();
}

}  // namespace skewflow
