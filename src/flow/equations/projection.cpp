#include "flow/equations/projection.hpp"

#include <algorithm>
#include <cmath>

#include "flow/equations/darcy_correction.hpp"
#include "flow/equations/poisson_operators.hpp"
#include "kernels/boundary_fluxes.hpp"
#include "kernels/vector_algebra.hpp"
#include "linear/krylov.hpp"

namespace skewflow {
namespace {

constexpr int kMostIterations = 200;
constexpr double kFluxRoundOff = kIsSingle ? 1e-7 : 5e-16;
constexpr double kSevenPointReduction = 0.1;  // of each solve inside the simultaneous relaxation

template <class Value>
class ProjectionIn final : public Projection {
 public:
  ProjectionIn(const Mesh& mesh, Boundaries& boundaries, PressureSolver method)
      : mesh_(mesh),
        boundaries_(boundaries),
        compact_(mesh),
        krylov_(mesh.layout),
        rhs_(new_array<Value>("poisson rhs", mesh.layout.slots)),
        phi_(new_array<Value>("phi", mesh.layout.slots)) {
    if (method != PressureSolver::kRelaxation) return;
    inner_krylov_.emplace(mesh.layout);
    inner_rhs_ = new_array<Value>("relaxation rhs", mesh.layout.slots);
  }

  Result project_faces(const Corrected& fields, const Tolerance& tolerance) override {
    const LinearSystem<Value> system{
        [&](const auto& in, const auto& out) { compact_.apply(in, out, tolerance.cross_terms); },
        [this](const auto& in, const auto& out) { precondition(in, out); }};
    const Outcome outcome = inner_krylov_
                                ? krylov_.relax(system, form_rhs(fields), phi_, rule_for(tolerance))
                                : krylov_.bicgstab(system, form_rhs(fields), phi_, rule_for(tolerance), tolerance.turn);
    kernels::set_pressure_ghosts(boundaries_.faces, phi_);
    return correct(fields, outcome, [&] {
      if (mesh_.skewed)
        kernels::reflect_ghosts(boundaries_.faces, 1, 1, as_components(phi_));  // as the operator has them
      compact_.correct_flux(phi_, fields.flux, tolerance.cross_terms);
      if (boundaries_.has_outflow) kernels::correct_outflow(boundaries_.faces, phi_, fields.flux);
    });
  }

  Result project_cells(const Corrected& fields, const Tolerance& tolerance) override {
    const auto wide = [this]() -> WideOperator<Value>& { return wide_ ? *wide_ : wide_.emplace(mesh_, boundaries_); };
    const LinearSystem<Value> system{[&](const auto& in, const auto& out) { wide().apply(in, out); },
                                     [&](const auto& in, const auto& out) {
                                       wide().has_preconditioner() ? wide().precondition(in, out)
                                                                   : compact_.precondition(in, out);
                                     }};
    return correct(fields, krylov_.conjugate_gradients(system, form_rhs(fields), phi_, rule_for(tolerance)), [] {});
  }

  void free_wide_operator() override { wide_.reset(); }

  void correct_steady_pressure(const Vectors& flux, const Scalars& stabiliser_time, double dt, double viscosity,
                               const Scalars& pressure) override {
    mesh_.with_metrics([&](const auto& g) {
      kernels::correct_steady_pressure(g, mesh_.layout.cells, phi_, rhs_, flux, stabiliser_time, dt, viscosity,
                                       pressure);
    });
  }

 private:
  Rhs<Value> form_rhs(const Corrected& fields) {
    return {rhs_, with_dimensions(mesh_.dimensions, [&](auto d) {
              const auto kernel = fields.source.size() > 0 ? kernels::negative_divergence<d.value, true, Value>
                                                           : kernels::negative_divergence<d.value, false, Value>;
              return kernel(mesh_.layout.cells, fields.flux, rhs_, fields.source);
            })};
  }

  // In a closed domain the divergence's mean is round-off, which no pressure can remove.
  StoppingRule rule_for(const Tolerance& tolerance) const {
    return {tolerance.reduction, tolerance.negligible_flux * std::sqrt(mesh_.cell_count()), kFluxRoundOff,
            boundaries_.has_outflow ? 0 : 1 / mesh_.cell_count(), kMostIterations};
  }

  // One V-cycle; in the paper's relaxation, a solve of the equation without cross terms.
  void precondition(const Array<Value>& rhs, const Array<Value>& phi) {
    if (!inner_krylov_) return compact_.precondition(rhs, phi);
    kernels::assign_scaled(1.0, rhs, inner_rhs_);
    inner_krylov_->bicgstab({[this](const auto& in, const auto& out) { compact_.apply(in, out, false); },
                             [this](const auto& in, const auto& out) { compact_.precondition(in, out); }},
                            krylov_.measured(inner_rhs_), phi, {kSevenPointReduction, 0, 0, 0, kMostIterations});
  }

  // The velocity's messages travel while its interior is corrected, and the pressure's while the flux is.
  template <class CorrectFlux>
  Result correct(const Corrected& fields, const Outcome& outcome, const CorrectFlux& correct_flux) {
    if (fields.drag != nullptr) fields.drag->add(phi_, rhs_, fields.pressure);
    Result result{outcome.iterations, outcome.start, outcome.residual, {}};
    const auto correct_cells = [&](const Extents& cells) {
      mesh_.with_metrics([&](const auto& g) {
        result.change +=
            kernels::correct_velocity(g, cells, phi_, fields.pressure_scale, fields.velocity, fields.pressure);
        if (!fields.stiff) return;
        fields.stabiliser_weights.size() > 0
            ? kernels::correct_rough_pressure(g, cells, rhs_, *fields.stiff, fields.stabiliser_weights,
                                              fields.pressure_scale, fields.pressure)
            : kernels::correct_viscous_pressure(g, cells, rhs_, *fields.stiff, fields.pressure);
      });
    };
    if (fields.fills_joins) {
      boundaries_.stencil_halo.write_and_exchange(fields.velocity, correct_cells);
      boundaries_.pressure_halo.exchange(fields.pressure, correct_flux);
    } else {
      correct_cells(mesh_.layout.cells);
      correct_flux();
    }
    return result;
  }

  const Mesh& mesh_;
  Boundaries& boundaries_;
  CompactOperator<Value> compact_;
  std::optional<WideOperator<Value>> wide_;
  Krylov<Value> krylov_;
  std::optional<Krylov<Value>> inner_krylov_;
  Array<Value> rhs_, phi_, inner_rhs_;
};

}  // namespace

std::unique_ptr<Projection> Projection::make(const Mesh& mesh, Boundaries& boundaries, PressureSolver method,
                                             bool single_precision) {
  if (single_precision) return std::make_unique<ProjectionIn<float>>(mesh, boundaries, method);
  return std::make_unique<ProjectionIn<Real>>(mesh, boundaries, method);
}

}  // namespace skewflow
