#include "flow/mesh.hpp"

#include <algorithm>

#include "halo/halo.hpp"
#include "kernels/diagnostics.hpp"
#include "layout/extrusion.hpp"

namespace skewflow {
namespace {

std::vector<double> inverses(std::vector<double> values) {
  for (double& value : values) value = 1 / value;
  return values;
}

template <int D>
Rectilinear<D> rectilinear_metrics(const RectilinearLines& lines) {
  return {to_device<Real>("widths", lines.width), to_device<Real>("inverse widths", inverses(lines.width)),
          to_device<Real>("inverse gaps", lines.inverse_gap)};
}

Extruded extruded_metrics(const ExtrudedPlane& extrusion) {
  const Vectors plane = new_components<Real>("plane metrics", extrusion.columns, kPlaneMetrics);
  upload(extrusion.plane, flattened(plane));
  return {{to_device<int>("column shifts", extrusion.shift)},
          plane,
          to_device<Real>("depths", extrusion.depth),
          to_device<Real>("inverse depths", inverses(extrusion.depth)),
          to_device<Real>("inverse gaps", extrusion.inverse_gap)};
}

// Metrics are made in double precision, on the host. A CPU's kernels of that precision read them where they are.
using HostColumns = Kokkos::View<double**, Kokkos::LayoutLeft, Kokkos::HostSpace>;

HostColumns host_columns(const std::string& label, int slots, int components) {
  HostColumns values(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), slots, components);
  prefer_huge_pages(values.data(), values.size() * sizeof(double));
  Kokkos::deep_copy(values, 0.0);
  return values;
}

template <class Host>
Vectors handed_over(Host& values) {
  if constexpr (!kOnDevice && std::is_same_v<Real, double>) {
    return values;
  } else {
    Vectors result = new_components<Real>(values.label(), values.extent(0), values.extent(1));
    const auto mirror = Kokkos::create_mirror_view(result);
    Kokkos::fence();
    std::copy_n(values.data(), values.size(), mirror.data());
    Kokkos::deep_copy(result, mirror);
    values = {};
    return result;
  }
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
  HostColumns areas = host_columns("areas", slots, D * D);
  HostColumns inverse_volumes = host_columns("inverse volumes", slots, 1);
  HostColumns weights = host_columns("weights", slots, D);
  HostColumns conductances = host_columns("conductances", slots, D);
  HostColumns crosses = host_columns("cross terms", slots, D * (D - 1));
  const MetricArrays host{areas.data(), inverse_volumes.data(), weights.data(), conductances.data(), crosses.data()};

  const Centres centres(mesh.grid, mesh.layout);
  CrossTerms cross_terms = compute_metrics(mesh.grid, mesh.layout, centres, host);
  mesh.skewed = cross_terms.any;
  mesh.irregular_faces = std::move(cross_terms.irregular);
  mesh.boundary = BoundaryGeometry(setup, mesh.grid, mesh.layout, centres, host);
  measure_cells(mesh, centres, host);

  mesh.thin_layers = ThinLayers(mesh.layout, host);

  if (const RectilinearLines lines = rectilinear_lines(mesh.layout, centres, host); !lines.width.empty()) {
    mesh.metrics = rectilinear_metrics<D>(lines);
    mesh.skewed = false;
  } else if (const std::optional<ExtrudedPlane> extrusion = find_extrusion(mesh.layout, host)) {
    mesh.metrics = extruded_metrics(*extrusion);
  } else {
    mesh.metrics = Curvilinear<D>{handed_over(areas), Kokkos::subview(handed_over(inverse_volumes), Kokkos::ALL, 0),
                                  handed_over(weights), handed_over(conductances), handed_over(crosses)};
  }
}

std::vector<double> line_coefficients_on_host(const Mesh& mesh, kernels::LineCoefficient which) {
  const Vectors values = mesh.vectors("line coefficients");
  mesh.with_metrics([&](const auto& g) { kernels::line_coefficients(g, mesh.layout.cells, which, values); });
  const auto on_host = to_host(flattened(values));
  std::vector<double> result(on_host.data(), on_host.data() + on_host.size());
  // Across a sector of one cell only vectors differ.
  if (mesh.turn && which != kernels::LineCoefficient::kWeight) cut_self_coupling(mesh.layout, result);
  return result;
}

}  // namespace

Mesh::Mesh(const Case& setup, const Grid& source, const Communicator& communicator)
    : grid(source),
      ranks(communicator),
      direct_mpi(setup.gpu_aware_mpi),
      dimensions(source.dimensions()),
      layout(source.topology(), communicator, 2),
      turn(layout.topology.turn()) {
  layout.add_irregular_sides();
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
