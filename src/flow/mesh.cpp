#include "flow/mesh.hpp"

#include <algorithm>

#include "halo/halo.hpp"
#include "kernels/diagnostics.hpp"

namespace skewflow {
namespace {

template <int D>
Rectilinear<D> rectilinear_metrics(const RectilinearLines& lines) {
  std::vector<double> inverse_widths;
  inverse_widths.reserve(lines.width.size());
  for (const double width : lines.width) inverse_widths.push_back(1 / width);
  return {to_device<Real>("widths", lines.width), to_device<Real>("inverse widths", inverse_widths),
          to_device<Real>("inverse gaps", lines.inverse_gap)};
}

void measure_cells(Mesh& mesh, const Centres& centres, const MetricArrays& arrays) {
  const Layout& layout = mesh.layout;
  double plane = 0;  // partial sums keep the round-off small
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    plane += 1 / arrays.inverse_volume[slot];
    mesh.centroid = mesh.centroid + (1 / arrays.inverse_volume[slot]) * centres[slot];
    if (cell[0] + 1 == layout.patches[p].cells.hi[0]) mesh.volume += std::exchange(plane, 0.0);
    for (int m = 0; m < mesh.dimensions; ++m) {
      const double ratio =
          arrays.weight[layout.at(slot, m)] / arrays.weight[layout.at(slot, (m + 1) % mesh.dimensions)];
      mesh.anisotropy = std::max({mesh.anisotropy, ratio, 1 / ratio});
    }
  });
  mesh.volume = mesh.ranks.sum(mesh.volume);
  mesh.ranks.sum(mesh.centroid.data(), mesh.centroid.size());
  mesh.centroid = (1 / mesh.volume) * mesh.centroid;
  mesh.anisotropy = mesh.ranks.max(mesh.anisotropy);
}

template <int D>
void build_metrics(Mesh& mesh, const Case& setup) {
  const int slots = mesh.layout.slots;
  const Curvilinear<D> device{new_components<Real>("areas", slots, D * D), mesh.scalars("inverse volumes"),
                              mesh.vectors("weights"), mesh.vectors("conductances"),
                              new_components<Real>("cross terms", slots, D * (D - 1))};
  const auto areas = Kokkos::create_mirror_view(device.areas);
  const auto inverse_volumes = Kokkos::create_mirror_view(device.inverse_volumes);
  const auto weights = Kokkos::create_mirror_view(device.weights);
  const auto conductances = Kokkos::create_mirror_view(device.conductances);
  const auto crosses = Kokkos::create_mirror_view(device.crosses);
  Kokkos::fence();
  const MetricArrays host{areas.data(), inverse_volumes.data(), weights.data(), conductances.data(), crosses.data()};

  const Centres centres(mesh.grid, mesh.layout);
  mesh.skewed = compute_metrics(mesh.grid, mesh.layout, centres, host);
  mesh.boundary = BoundaryGeometry(setup, mesh.grid, mesh.layout, centres, host);
  measure_cells(mesh, centres, host);

  const RectilinearLines lines = rectilinear_lines(mesh.layout, centres, host);
  if (!lines.width.empty()) {
    mesh.metrics = rectilinear_metrics<D>(lines);
    mesh.skewed = false;
    return;
  }
  Kokkos::deep_copy(device.areas, areas);
  Kokkos::deep_copy(device.inverse_volumes, inverse_volumes);
  Kokkos::deep_copy(device.weights, weights);
  Kokkos::deep_copy(device.conductances, conductances);
  Kokkos::deep_copy(device.crosses, crosses);
  mesh.metrics = device;
}

std::vector<double> line_coefficients_on_host(const Mesh& mesh, kernels::LineCoefficient which) {
  const Vectors values = mesh.vectors("line coefficients");
  mesh.with_metrics([&](const auto& g) { kernels::line_coefficients(g, mesh.layout.cells, which, values); });
  std::vector<double> result(values.size());
  Kokkos::deep_copy(host_view(result.data(), result.size()), flattened(values));
  return result;
}

}  // namespace

Mesh::Mesh(const Case& setup, const Grid& source, const Communicator& communicator)
    : grid(source),
      ranks(communicator),
      direct_mpi(setup.gpu_aware_mpi),
      dimensions(source.dimensions()),
      layout(source.topology(), communicator, 2) {
  with_dimensions(dimensions, [&](auto d) { build_metrics<d.value>(*this, setup); });
  inverse_width_squared =
      ranks.max(with_metrics([&](const auto& g) { return kernels::largest_inverse_width_squared(g, layout.cells); }));
  hierarchy.emplace(layout, Conductances{face_conductances(), {}});
}

std::vector<double> Mesh::face_conductances() const {
  return line_coefficients_on_host(*this, kernels::LineCoefficient::kConductance);
}

std::vector<double> Mesh::pressure_conductances() const {
  return line_coefficients_on_host(*this, kernels::LineCoefficient::kPressureConductance);
}

std::vector<double> Mesh::cell_weights() const {
  std::vector<double> weights = line_coefficients_on_host(*this, kernels::LineCoefficient::kWeight);
  HaloPlan(layout, kFaceGhosts | kMirrored | kAlongNormal).exchange_on_host(weights.data(), ranks);
  return weights;
}

double Mesh::largest_on_boundary(const std::function<double(int)>& value) const {
  double largest = 0;
  for (int n = 0; n < static_cast<int>(boundary.stencils.size()); ++n) largest = std::max(largest, value(n));
  return ranks.max(largest);
}

std::vector<double> Mesh::dirichlet_conductances(const std::function<double(int)>& dirichlet_share) const {
  if (largest_on_boundary(dirichlet_share) == 0) return {};
  std::vector<double> result(layout.at(0, dimensions));
  for (int n = 0; n < static_cast<int>(boundary.stencils.size()); ++n) {
    const BoundaryStencil& face = boundary.stencils[n];
    result[layout.at(face.cell, face.axis)] += dirichlet_share(n) * face.conductance;
  }
  return result;
}

}  // namespace skewflow
