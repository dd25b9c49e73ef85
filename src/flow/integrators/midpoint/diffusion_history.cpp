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

double DiffusionHistory::stiffness(double dt) const {
  const Limits limits = flow_.limits();
  const double rate = std::max(limits.diffusion_rate, limits.decay_rate);
  return std::clamp((dt * rate - kMildDiffusion) / (kStiffDiffusion - kMildDiffusion), 0.0, 1.0);
}

void DiffusionHistory::reserve() {
  for (Past& past : past_) {
    if (past.values.size() == 0)
      past.values = new_components<Real>("diffused state", flow_.mesh.layout.slots, past.given.extent(1));
  }
}

void DiffusionHistory::start() {
  lag_ = 0;
  for (std::size_t n = 0; n < past_.size(); ++n)
    Kokkos::deep_copy(past_[n].given, flow_.state.fields[n].boundaries->given);
}

void DiffusionHistory::begin_step(double dt, double stiffness, bool euler) {
  double weight = (lag_ + 0.5 * dt) / (lag_ + dt);
  if (euler) weight += stiffness * (1 - weight);
  for (std::size_t n = 0; n < past_.size(); ++n) {
    TransportedField& field = flow_.state.fields[n];
    field.diffused = {field.values.next, lag_ > 0 ? past_[n].values : field.values.old, real(weight)};
  }
}

// past = q^{n+1} + stiffness (diffused - q^{n+1})
void DiffusionHistory::end_step(double dt, double stiffness) {
  if (stiffness > 0) reserve();
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    const double kept = stiffness * (1 - field.diffused.weight);
    if (field.boundaries->varies_in_time)
      kernels::blend(flattened(field.boundaries->given), kept, flattened(past_[n].given), flattened(past_[n].given));
    if (stiffness == 0) continue;
    kernels::blend(flattened(field.values.next), kept, flattened(field.diffused.past), flattened(past_[n].values));
    field.boundaries->fill_ghosts(past_[n].values, Joins::kStale, past_[n].given);
  }
  lag_ = 0.5 * stiffness * dt;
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
  archive.number("diffusion_lag", lag_);
  if (lag_ == 0) return;
  reserve();
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const TransportedField& field = flow_.state.fields[n];
    for (int a = 0; a < field.components(); ++a) {
      const std::string name = field.spec.components[a] + "_diffused";
      archive.array(name, component(past_[n].values, a));
      if (field.boundaries->varies_in_time) save_or_load_given(archive, name + "_boundary", past_[n].given, a);
    }
  }
}

void DiffusionHistory::resume(bool case_has_changed) {
  if (case_has_changed || lag_ == 0) return start();
  for (std::size_t n = 0; n < past_.size(); ++n) {
    const FieldBoundaries& boundaries = *flow_.state.fields[n].boundaries;
    if (!boundaries.varies_in_time) Kokkos::deep_copy(past_[n].given, boundaries.given);
    boundaries.fill_ghosts(past_[n].values, Joins::kStale, past_[n].given);
  }
}

}  // namespace skewflow
