// The compact and the wide Poisson operator, each with its multigrid preconditioner.
#pragma once

#include <optional>

#include "flow/boundaries/boundaries.hpp"
#include "kernels/copy.hpp"
#include "kernels/correction.hpp"
#include "kernels/poisson.hpp"
#include "layout/lattices.hpp"
#include "linear/multigrid.hpp"

namespace skewflow {

inline std::vector<double> outflow_conductances(const Mesh& mesh) {
  return mesh.dirichlet_conductances(
      [&](int n) { return mesh.boundary.stencils[n].kind == FaceKind::kOutflow ? 1 : 0; });
}

// -div(S . grad phi) on 19 points, preconditioned on its 7-point part.
template <class Value>
class CompactOperator {
 public:
  explicit CompactOperator(const Mesh& mesh)
      : mesh_(mesh),
        multigrid_(*mesh.hierarchy, {mesh.pressure_conductances(), outflow_conductances(mesh)}, mesh.direct_mpi),
        halo_(mesh.layout, kFaceGhosts | kMirrored | (mesh.skewed ? kEdgeGhosts : 0U), mesh.direct_mpi) {
    if (mesh.skewed) mesh.with_metrics([this](const auto& g) { this->take_crosses(g); });
  }

  void apply(const Array<Value>& phi, const Array<Value>& result, bool cross_terms = true) {
    halo_.exchange_and_read(phi, [&](const Extents& cells) {
      with_coefficients(cross_terms, [&](const auto& k) { kernels::poisson_matvec(k, cells, phi, result); });
    });
  }

  void precondition(const Array<Value>& rhs, const Array<Value>& phi) { multigrid_.cycle(rhs, phi); }

  // phi must have the ghosts that apply() gives.
  void correct_flux(const Array<Value>& phi, const Vectors& flux, bool cross_terms) const {
    with_coefficients(cross_terms, [&](const auto& k) { kernels::correct_flux(k, mesh_.layout.cells, phi, flux); });
  }

 private:
  static Components<Value> converted(const Vectors& values) {
    if constexpr (std::is_same_v<Value, Real>) {
      return values;
    } else {
      Components<Value> result = new_components<Value>("poisson cross terms", values.extent(0), values.extent(1));
      kernels::convert(flattened(values), flattened(result));
      return result;
    }
  }

  template <int D>
  void take_crosses(const Rectilinear<D>& /*g*/) {}
  template <int D>
  void take_crosses(const Curvilinear<D>& g) {
    crosses_ = converted(g.crosses);
  }
  void take_crosses(const Extruded& g) {
    crosses_ = converted(g.plane);
    depths_ = converted(as_components(g.depths));
  }

  template <class Launch>
  void with_coefficients(bool cross_terms, const Launch& launch) const {
    using kernels::PoissonCoefficients;
    const kernels::DiffusionStencil<Value>& seven_point = multigrid_.finest();
    if (cross_terms && depths_.size() > 0) {
      return launch(PoissonCoefficients<Value, 3, kernels::PlaneCrosses<Value>>{
          {std::get<Extruded>(mesh_.metrics).column, crosses_, flattened(depths_)}, seven_point});
    }
    with_dimensions(mesh_.dimensions, [&](auto d) {
      constexpr int kDim = decltype(d)::value;
      if (cross_terms && mesh_.skewed)
        return launch(PoissonCoefficients<Value, kDim, kernels::StoredCrosses<Value, kDim>>{{crosses_}, seven_point});
      return launch(PoissonCoefficients<Value, kDim, kernels::NoCrosses>{{}, seven_point});
    });
  }

  const Mesh& mesh_;
  DiffusionMultigrid<Value> multigrid_;
  Halo halo_;
  Components<Value> crosses_;
  Components<Value> depths_;  // of an extruded grid
};

// -D A G phi with a mirrored wall pressure, which is symmetric. Preconditioned on the lattices of cells two apart,
// which treats the checkerboard modes like the smooth ones.
template <class Value>
class WideOperator {
 public:
  WideOperator(const Mesh& mesh, const Boundaries& boundaries)
      : mesh_(mesh), boundaries_(boundaries), halo_(mesh.layout, kFaceGhosts, mesh.direct_mpi, mesh.dimensions) {
    if (const auto lattices =
            split_into_lattices(mesh.layout, mesh.cell_weights().data(), outflow_conductances(mesh))) {
      multigrid_.emplace(Hierarchy(lattices->layout, lattices->conductances), lattices->conductances, mesh.direct_mpi);
      slot_of_ = to_device<int>("lattice slots", lattices->slot_of);
      rhs_ = new_array<Value>("lattice rhs", lattices->layout.slots);
      solution_ = new_array<Value>("lattice solution", lattices->layout.slots);
    }
    gradient_ = new_components<Value>("gradient", mesh.layout.slots, mesh.dimensions);
  }

  void apply(const Array<Value>& phi, const Array<Value>& result) {
    halo_.exchange(phi);
    kernels::reflect_ghosts(boundaries_.faces, 1, -1, as_components(phi));
    halo_.write_and_exchange(gradient_, [&](const Extents& cells) {
      mesh_.with_metrics([&](const auto& g) { kernels::cell_gradient(g, cells, phi, gradient_); });
    });
    kernels::reflect_ghosts(boundaries_.faces, -1, 1, gradient_);
    mesh_.with_metrics(
        [&](const auto& g) { kernels::negative_cell_divergence(g, mesh_.layout.cells, gradient_, result); });
  }

  bool has_preconditioner() const { return multigrid_.has_value(); }

  void precondition(const Array<Value>& rhs, const Array<Value>& phi) {
    kernels::scatter_cells(mesh_.layout.cells, slot_of_, rhs, rhs_);
    if (multigrid_) multigrid_->cycle(rhs_, solution_);
    kernels::gather_cells(mesh_.layout.cells, slot_of_, solution_, phi);
  }

 private:
  const Mesh& mesh_;
  const Boundaries& boundaries_;
  Halo halo_;
  std::optional<DiffusionMultigrid<Value>> multigrid_;
  Array<int> slot_of_;
  Array<Value> rhs_, solution_;
  Components<Value> gradient_;
};

}  // namespace skewflow
