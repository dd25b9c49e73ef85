#include "flow/equations/projection.hpp"

#include <algorithm>
#include <cmath>

#include "flow/equations/poisson_operators.hpp"
#include "kernels/boundary_fluxes.hpp"
#include "kernels/vector_algebra.hpp"
#include "linear/krylov.hpp"

namespace skewflow {
namespace {

constexpr int kMostIterations = 200;
constexpr double kLeastProgress = 0.7;
constexpr double kFluxRoundOff = 5e-16;
constexpr double kSevenPointReduction = 0.1;  // of each solve inside the simultaneous relaxation

template <class Value>
class ProjectionIn final : public Projection {
 public:
  ProjectionIn(const Mesh& mesh, const Boundaries& boundaries, PressureSolver method)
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
    const StoppingRule rule = form_rhs(fields, tolerance);
    if (!(rule.norm > rule.target)) return nothing_to_do(rule);
    const LinearSystem<Value> system{
        [&](const auto& in, const auto& out) { compact_.apply(in, out, tolerance.cross_terms); },
        [this](const auto& in, const auto& out) { precondition(in, out); }};
    const Outcome outcome =
        inner_krylov_ ? krylov_.relax(system, rhs_, phi_, rule) : krylov_.bicgstab(system, rhs_, phi_, rule);

    compact_.correct_flux(phi_, fields.flux, tolerance.cross_terms);
    if (boundaries_.has_outflow) kernels::correct_outflow(boundaries_.faces, phi_, fields.flux);
    kernels::set_pressure_ghosts(boundaries_.faces, phi_);
    return {outcome.iterations, rule.norm, outcome.residual, correct_cells(fields)};
  }

  Result project_cells(const Corrected& fields, const Tolerance& tolerance) override {
    const StoppingRule rule = form_rhs(fields, tolerance);
    if (!(rule.norm > rule.target)) return nothing_to_do(rule);
    if (!wide_) wide_.emplace(mesh_, boundaries_);
    const LinearSystem<Value> system{[this](const auto& in, const auto& out) { wide_->apply(in, out); },
                                     [this](const auto& in, const auto& out) {
                                       wide_->has_preconditioner() ? wide_->precondition(in, out)
                                                                   : compact_.precondition(in, out);
                                     }};
    const Outcome outcome = krylov_.conjugate_gradients(system, rhs_, phi_, rule);
    return {outcome.iterations, rule.norm, outcome.residual, correct_cells(fields)};
  }

  void free_wide_operator() override { wide_.reset(); }

  void correct_viscous_pressure(const StiffViscosity& viscosity, const Scalars& pressure) override {
    mesh_.with_metrics(
        [&](const auto& g) { kernels::correct_viscous_pressure(g, mesh_.layout.cells, rhs_, viscosity, pressure); });
  }

  void correct_steady_pressure(const Vectors& flux, const Scalars& stabiliser_time, double dt, double viscosity,
                               const Scalars& pressure) override {
    mesh_.with_metrics([&](const auto& g) {
      kernels::correct_steady_pressure(g, mesh_.layout.cells, phi_, rhs_, flux, stabiliser_time, dt, viscosity,
                                       pressure);
    });
  }

 private:
  StoppingRule form_rhs(const Corrected& fields, const Tolerance& tolerance) {
    const Extents& cells = mesh_.layout.cells;
    const auto [sum, squares, flux_squares] =
        over_ranks(mesh_.ranks, with_dimensions(mesh_.dimensions,
                                                [&](auto d) {
                                                  const auto kernel =
                                                      fields.source.size() > 0
                                                          ? kernels::negative_divergence<d.value, true, Value>
                                                          : kernels::negative_divergence<d.value, false, Value>;
                                                  return kernel(cells, fields.flux, rhs_, fields.source);
                                                }))
            .value;
    const double mean = boundaries_.has_outflow ? 0 : sum / mesh_.cell_count();
    const double norm = std::sqrt(std::max(squares - sum * mean, 0.0));
    const double negligible =
        std::min(tolerance.negligible_flux * std::sqrt(mesh_.cell_count()), kLeastProgress * norm);
    const double attainable = 1e3 * std::numeric_limits<Value>::epsilon() * norm;
    const double target =
        std::max({tolerance.reduction * norm, negligible, attainable, kFluxRoundOff * std::sqrt(flux_squares)});
    // In a closed domain the mean is round-off, which no pressure can remove.
    if (sum * mean > 1e-4 * target * target) kernels::add_constant(cells, -mean, rhs_);
    return {norm, target, kMostIterations};
  }

  Result nothing_to_do(const StoppingRule& rule) {
    kernels::assign_scaled(0.0, rhs_, phi_);
    return {0, rule.norm, rule.norm, 0};
  }

  // One V-cycle; in the paper's relaxation, a solve of the equation without cross terms.
  void precondition(const Array<Value>& rhs, const Array<Value>& phi) {
    if (!inner_krylov_) return compact_.precondition(rhs, phi);
    kernels::assign_scaled(1.0, rhs, inner_rhs_);
    const double norm = krylov_.norm(rhs);
    inner_krylov_->bicgstab({[this](const auto& in, const auto& out) { compact_.apply(in, out, false); },
                             [this](const auto& in, const auto& out) { compact_.precondition(in, out); }},
                            inner_rhs_, phi, {norm, kSevenPointReduction * norm, kMostIterations});
  }

  double correct_cells(const Corrected& fields) const {
    return mesh_.with_metrics([&](const auto& g) {
      return kernels::correct_velocity(g, mesh_.layout.cells, phi_, fields.pressure_scale, fields.velocity,
                                       fields.pressure);
    });
  }

  const Mesh& mesh_;
  const Boundaries& boundaries_;
  CompactOperator<Value> compact_;
  std::optional<WideOperator<Value>> wide_;
  Krylov<Value> krylov_;
  std::optional<Krylov<Value>> inner_krylov_;
  Array<Value> rhs_, phi_, inner_rhs_;
};

}  // namespace

std::unique_ptr<Projection> Projection::make(const Mesh& mesh, const Boundaries& boundaries, PressureSolver method,
                                             bool single_precision) {
  if (single_precision) return std::make_unique<ProjectionIn<float>>(mesh, boundaries, method);
  return std::make_unique<ProjectionIn<Real>>(mesh, boundaries, method);
}

}  // namespace skewflow
