// What is added to the given initial velocity: a uniform flow, and noise.
#include <algorithm>
#include <cmath>

#include "flow/monitor.hpp"
#include "flow/start/start.hpp"
#include "kernels/noise.hpp"
#include "kernels/scramble.hpp"
#include "kernels/vector_algebra.hpp"
#include "layout/spectral_noise.hpp"

namespace skewflow {
namespace {

constexpr int kMostBlurs = 2000;

void add_uniform(const Mesh& mesh, const Vec3& shift, const Vectors& velocity) {
  for (int a = 0; a < mesh.dimensions; ++a) kernels::add_constant(mesh.layout.cells, shift[a], component(velocity, a));
}

Vec3 mean_velocity(const Flow& flow, const Vectors& velocity) {
  const kernels::FlowTotals totals = flow_totals(flow, velocity);
  return (1 / flow.mesh.volume) *
         Vec3{totals[kernels::kMomentum], totals[kernels::kMomentum + 1], totals[kernels::kMomentum + 2]};
}

}  // namespace

void shift_to_bulk_velocity(Flow& flow, const Vec3& bulk) {
  const Vectors& velocity = flow.state.velocity().values.next;
  add_uniform(flow.mesh, (1 - dot(mean_velocity(flow, velocity), bulk) / dot(bulk, bulk)) * bulk, velocity);
}

Vectors white_noise(const Mesh& mesh, std::uint64_t seed) {
  const Layout& layout = mesh.layout;
  std::vector<double> values(layout.at(0, mesh.dimensions));
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    for (int a = 0; a < mesh.dimensions; ++a) {
      std::uint64_t bits = seed;
      for (const int part : {layout.patches[p].block, cell[0], cell[1], cell[2], a}) bits = scramble(bits, part);
      values[layout.at(slot, a)] = 2 * unit_random(bits) - 1;
    }
  });
  Vectors noise = mesh.vectors("noise");
  upload(values, flattened(noise));
  return noise;
}

std::map<std::string, HostField> velocity_with_spectrum(const Flow& flow) {
  const Layout& layout = flow.mesh.layout;
  const TransportedField& u = flow.state.velocity();
  const auto on_host = to_host(flattened(u.values.next));
  Kokkos::fence();
  std::vector<double> values(on_host.data(), on_host.data() + on_host.size());
  impose_spectrum(flow.setup.initial.noise.spectrum.value_or(Formula()), layout, Centres(flow.mesh.grid, layout),
                  values);
  std::map<std::string, HostField> components;
  for (int a = 0; a < u.components(); ++a)
    components[u.spec.components[a]] = to_patches(layout, [&](int slot) { return values[layout.at(slot, a)]; });
  return components;
}

void add_noise(Flow& flow) {
  const Mesh& mesh = flow.mesh;
  const TransportedField& u = flow.state.velocity();
  const Noise& settings = flow.setup.initial.noise;
  if (settings.spectrum) {
    const std::vector<double> values =
        spectral_noise(*settings.spectrum, settings.seed, mesh.layout, Centres(mesh.grid, mesh.layout));
    kernels::axpby(1.0, to_device<Real>("noise", values), 1.0, flattened(u.values.next));
  }
  if (settings.amplitude == 0) return;
  Vectors noise = white_noise(mesh, settings.seed);
  Vectors blurred = mesh.vectors("blurred noise");
  const Vectors at_rest = u.boundaries->zero_values();

  // The blur's standard deviation is a quarter of an eddy.
  const double cells_across = settings.length ? *settings.length / flow.scales.cell : 4;
  const double blurs = std::min<double>(std::round(2 * mesh.dimensions * std::pow(cells_across / 4, 2)), kMostBlurs);
  for (int n = 0; n < blurs; ++n) {
    u.boundaries->fill_ghosts(noise, Joins::kStale, at_rest);
    with_dimensions(mesh.dimensions, [&](auto d) { kernels::blur<d.value>(mesh.layout.cells, noise, blurred); });
    std::swap(noise, blurred);
  }
  add_uniform(mesh, -1.0 * mean_velocity(flow, noise), noise);
  make_solenoidal(flow, {flow.state.flux.next, noise, flow.state.pressure, 0}, start_reduction(flow.setup), at_rest);
  const double rms = std::sqrt(2 * flow_totals(flow, noise)[kernels::kEnergy] / (mesh.volume * mesh.dimensions));
  if (rms > 0) kernels::axpby(settings.amplitude / rms, flattened(noise), 1.0, flattened(u.values.next));
}

}  // namespace skewflow
