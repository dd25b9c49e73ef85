// The grid as the kernels see it: storage layout, metrics on the device, and the multigrid levels.
#pragma once

#include <algorithm>
#include <functional>
#include <optional>
#include <variant>

#include "kernels/metrics.hpp"
#include "layout/boundary_geometry.hpp"
#include "layout/hierarchy.hpp"
#include "layout/thin_layers.hpp"

namespace skewflow {

struct Mesh {
  Mesh(const Case& setup, const Grid& source, const Communicator& communicator);  // collective

  const Grid& grid;
  Communicator ranks;
  bool direct_mpi;
  int dimensions;
  Layout layout;
  std::variant<Curvilinear<2>, Curvilinear<3>, Rectilinear<2>, Rectilinear<3>, Extruded> metrics;
  bool skewed = false;
  std::vector<IrregularFace> irregular_faces;
  std::optional<Turn> turn;  // of a sector
  double volume = 0;
  Vec3 centroid{};
  double anisotropy = 1;             // the largest ratio of a cell's conductances
  double inverse_width_squared = 0;  // of the thinnest cell
  BoundaryGeometry boundary;
  ThinLayers thin_layers;
  std::optional<Hierarchy> hierarchy;

  // Calls kernel(metrics) with the metrics' own type.
  template <class Launch>
  decltype(auto) with_metrics(const Launch& kernel) const {
    return std::visit(kernel, metrics);
  }

  Scalars scalars(const std::string& label) const { return new_array<Real>(label, layout.slots); }
  Vectors vectors(const std::string& label) const { return new_components<Real>(label, layout.slots, dimensions); }
  // In thin cells a pressure correction first raises the divergence by their aspect ratio, so it must go further.
  double thin_cell_reduction(double most) const { return std::clamp(1 / std::sqrt(anisotropy), 1e-5, most); }
  double cell_count() const { return static_cast<double>(layout.topology.cell_count()); }

  // Collective, over the boundary faces of all ranks. An int counts this rank's.
  double largest_on_boundary(const std::function<double(int)>& value) const;
  bool any_face(const std::function<bool(const BoundaryStencil&)>& holds) const {
    return largest_on_boundary([&](int n) { return holds(boundary.stencils[n]) ? 1 : 0; }) > 0;
  }

  // Host copies, for setting up solvers.
  std::vector<double> face_conductances() const;
  std::vector<double> pressure_conductances() const;
  std::vector<double> cell_weights() const;
  // The conductances to boundary faces, each times the share of its value that is given; empty if all are zero.
  std::vector<double> dirichlet_conductances(const std::function<double(int)>& dirichlet_share) const;
};

}  // namespace skewflow
