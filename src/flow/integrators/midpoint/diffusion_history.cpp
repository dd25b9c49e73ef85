#include "flow/integrators/midpoint/diffusion_history.hpp"

#include <algorithm>

#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

// Of the diffusion number, dt diffusivity / h^2 added over the directions. At the first, the midpoint rule still
// divides the roughest mode by 3.
constexpr double kMildDiffusion = 1;
constexpr double kStiffDiffusion = 2;

}  // namespace

DiffusionHistory::DiffusionHistory(Flow& flow) : flow_(flow) {
  for (const TransportedField& field : flow.state.fields) past_.push_back({{}, field.boundaries->zero_values()});
}

double DiffusionHistory::stiffness(const TransportedField& field, double dt) const {
  const Limits limits = flow_.limits_of(field);
  const double rate = std::max(limits.diffusion_rate, limits.decay_rate);
  return std::clamp((dt * rate - kMildDiffusion) / (kStiffDiffusion - kMildDiffusion), 0.0, 1.0);
}

void DiffusionHistory::reserve(Past& past) const {
  if (past.values.size() == 0)
    past.values = new_components<Real>("diffused state", flow_.mesh.layout.slots, past.given.extent(1));
}

void DiffusionHistory::start() {
  for (std::size_t n = 0; n < past_.size(); ++n) {
    past_[n].lag = 0;
    Kokkos::deep_copy(past_[n].given, flow_.state.fields[n].boundaries->given);
  }
}

void DiffusionHistory::begin_step(const Step& step) {
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const Past& past = past_[n];
    double weight = (past.lag + 0.5 * step.dt) / (past.lag + step.dt);
    if (step.is_euler) weight += step.stiffness[n] * (1 - weight);
    TransportedField& field = flow_.state.fields[n];
    field.diffused = {field.values.next, past.lag > 0 ? past.values : field.values.old, real(weight)};
  }
}

// past = q^{n+1} + stiffness (diffused - q^{n+1})
void DiffusionHistory::end_step(const Step& step) {
  for (std::size_t n = 0; n < past_.size(); ++n) {
    Past& past = past_[n];
    const TransportedField& field = flow_.state.fields[n];
    const double kept = step.stiffness[n] * (1 - field.diffused.weight);
    if (field.boundaries->varies_in_time)
      kernels::blend(flattened(field.boundaries->given), kept, flattened(past.given), flattened(past.given));
    past.lag = 0.5 * step.stiffness[n] * step.dt;
    if (past.lag == 0) continue;
    reserve(past);
    kernels::blend(flattened(field.values.next), kept, flattened(field.diffused.past), flattened(past.values));
    field.boundaries->fill_ghosts(past.values, Joins::kStale, past.given);
  }
}

// A checkpoint holds arrays over cells or faces, so boundary values go into arrays of faces that are otherwise zero.
void DiffusionHistory::save_or_load_given(Archive& archive, const std::string& name, const Vectors& given,
                                          int component) const {
  const Mesh* mesh = &flow_.mesh;
  const Scalars values = skewflow::component(given, component);
  for (int m = 0; m < mesh->dimensions; ++m) {
    const auto copy = [=](const Scalars& faces, bool to_faces) {
      auto on_faces = to_host(faces);
      const auto on_boundary = to_host(values);
      for (std::size_t n = 0; n < values.size(); ++n) {
        const BoundaryStencil& face = mesh->boundary.stencils[n];
        if (face.axis == m) to_faces ? on_faces(face.face) = on_boundary(n) : on_boundary(n) = on_faces(face.face);
      }
      Kokkos::deep_copy(values, on_boundary);
      return on_faces;
    };
    const auto save = [=] { return to_patches(mesh->layout, copy(mesh->scalars("boundary faces"), true), m); };
    const auto load = [=](const HostField& field) {
      const Scalars faces = mesh->scalars("boundary faces");
      from_patches(mesh->layout, field, faces);
      copy(faces, false);
    };
    archive.arrays.push_back({{name + "_" + axis_name(m), m}, save, load, [] {}});
  }
}

void DiffusionHistory::save_or_load(Archive& archive) {
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    archive.former_number("diffusion_lag", past_[n].lag);  // of all fields
    archive.number("diffusion_lag:" + field.spec.name, past_[n].lag);
    if (past_[n].lag == 0) continue;
    reserve(past_[n]);
    for (int a = 0; a < field.components(); ++a) {
      const std::string name = field.spec.components[a] + "_diffused";
      archive.array(name, component(past_[n].values, a));
      if (field.boundaries->varies_in_time) save_or_load_given(archive, name + "_boundary", past_[n].given, a);
    }
  }
}

void DiffusionHistory::resume(bool case_has_changed) {
  if (case_has_changed) return start();
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const Past& past = past_[n];
    const FieldBoundaries& boundaries = *flow_.state.fields[n].boundaries;
    if (past.lag == 0 || !boundaries.varies_in_time) Kokkos::deep_copy(past.given, boundaries.given);
    if (past.lag > 0) boundaries.fill_ghosts(past.values, Joins::kStale, past.given);
  }
}

}  // namespace skewflow
