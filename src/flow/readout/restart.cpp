// The Solver's state by name, as its parts list it.
#include <fmt/format.h>

#include <stdexcept>

#include "base/errors.hpp"
#include "flow/monitor.hpp"
#include "flow/solver_parts.hpp"

namespace skewflow {
namespace {

constexpr const char* kFingerprint = "equations_fingerprint";

void list_diagnostics(Archive& archive, Diagnostics& now) {
  archive.number("step", now.step);
  archive.number("time", now.time);
  archive.number("dt", now.dt);
  archive.number("outer_iterations", now.outer_iterations);
  archive.number("pressure_iterations", now.pressure_iterations);
  archive.number("residual", now.residual);
  archive.number("time_error", now.time_error);
  archive.number("has_stalled", now.has_stalled);
  archive.number("driving_force", now.driving_force);
  archive.number("viscous_dissipation", now.budget.viscous_dissipation);
  archive.number("wall_work", now.budget.wall_work);
  archive.number("forcing_work", now.budget.forcing_work);
  archive.number("buoyancy_work", now.budget.buoyancy_work);
  archive.number("numerical_dissipation", now.budget.numerical_dissipation);
  archive.number("unconverged_steps", now.unconverged_steps);
  archive.number("unconverged_change", now.unconverged_change);
  archive.number("repeated_steps", now.repeated_steps);
}

Archive list_state(SolverParts& parts, const std::map<std::string, double>* stored = nullptr) {
  Flow& flow = parts.flow;
  Archive archive(flow.mesh.layout, stored);
  archive.numbers[kFingerprint] = static_cast<double>(equations_fingerprint(flow.setup));
  list_diagnostics(archive, flow.diagnostics);
  for (TransportedField& field : flow.state.fields) {
    const std::string& name = field.spec.name;
    archive.number(field.is_velocity() ? "scale_speed" : "scale_" + name, field.scale);
    if (!field.is_velocity()) {
      archive.number("mean_" + name, field.mean);
      archive.number(name + "_range", field.range);
    }
    for (int a = 0; a < field.components(); ++a)
      archive.array(field.spec.components[a], component(field.values.next, a));
    for (const auto& term : field.terms) term->save_or_load(archive);
  }
  for (int m = 0; m < flow.mesh.dimensions; ++m)
    archive.array("flux_" + axis_name(m), component(flow.state.flux.next, m), m);
  archive.array("p", flow.state.pressure);
  parts.doubts.save_or_load(archive);
  parts.integrator->save_or_load(archive);
  if (parts.means) parts.means->save_or_load(archive);
  if (parts.surface_means) parts.surface_means->save_or_load(archive);
  if (parts.budget) parts.budget->save_or_load(archive);
  return archive;
}

// The next checkpoint would replace the only copy of such a scalar. The first release stored the temperature's numbers
// even without heat, so that is judged by its array.
void refuse_to_drop_scalars(const std::map<std::string, double>& stored, const Archive& archive) {
  const std::string prefix = "mean_";
  for (const auto& [name, value] : stored) {
    const bool is_scalar = name.rfind(prefix, 0) == 0 && stored.count(name.substr(prefix.size()) + "_range") > 0;
    if (!is_scalar || name == prefix + kTemperature || archive.numbers.count(name) > 0) continue;
    throw InputError(fmt::format(
        "the checkpoint has the scalar '{}', which this case lacks; start a new run from it with initial.from",
        name.substr(prefix.size())));
  }
}

}  // namespace

std::map<std::string, double> Solver::state_numbers() const { return list_state(*parts_).numbers; }

std::vector<StateField> Solver::state_fields() const {
  std::vector<StateField> fields;
  for (const Archive::Entry& array : list_state(*parts_).arrays) fields.push_back(array.field);
  return fields;
}

HostField Solver::state(const StateField& field) const {
  for (const Archive::Entry& array : list_state(*parts_).arrays) {
    if (array.field.name == field.name) return array.save();
  }
  throw std::invalid_argument("the solver's state has no array '" + field.name + "'");
}

void Solver::restore(const std::map<std::string, double>& numbers,
                     const std::function<std::optional<HostField>(const StateField&)>& read) {
  Flow& flow = parts_->flow;
  parts_->build_integrator();
  parts_->build_statistics();
  const Archive archive = list_state(*parts_, &numbers);
  refuse_to_drop_scalars(numbers, archive);
  for (const Archive::Entry& array : archive.arrays) {
    if (const std::optional<HostField> stored = read(array.field)) {
      array.load(*stored);
    } else if (array.stand_in) {
      array.stand_in();
    } else {
      throw InputError(
          fmt::format("the checkpoint has no array '{}': it belongs to a case with other physics; "
                      "start a new run from it with initial.from",
                      array.field.name));
    }
  }
  const double time = flow.formula_time();
  flow.set_boundary_time(time);
  flow.fill_ghosts();
  measure(flow);

  // A checkpoint without a fingerprint cannot vouch for its case.
  const bool has_fingerprint = numbers.count(kFingerprint) > 0;
  const bool has_changed = !has_fingerprint || numbers.at(kFingerprint) != archive.numbers.at(kFingerprint);
  if (has_changed) {
    flow.update_hydrostatics({time, true}, flow.state.pressure);
    update_scales(flow, true);
  } else {
    flow.update_hydrostatics({std::max(time - 0.5 * flow.diagnostics.dt, 0.0)},
                             flow.state.pressure);  // as the step left them
    list_state(*parts_, &numbers);  // measure() has overwritten the numbers that depend on the step before
  }
  parts_->integrator->resume(has_changed);
  if (parts_->means) parts_->means->resume(has_changed && has_fingerprint, parts_->restart_warnings);
  if (parts_->surface_means) parts_->surface_means->resume(statistics_duration(), parts_->restart_warnings);
  if (parts_->budget) parts_->budget->resume(statistics_duration(), parts_->restart_warnings);
}

}  // namespace skewflow
