#include "flow/integrators/steady/newton_krylov.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "flow/monitor.hpp"
#include "kernels/newton.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kLinearReduction = 0.05;
constexpr double kDifferenceStep = 1e-4;  // relative; the residual is nearly quadratic, but stored in single precision
constexpr double kLongestDt = 1e6;        // in automatic steps
// The basis takes about this much, but never fewer vectors than fit where the mixing history was.
constexpr double kBasisBytes = 4e8;
constexpr double kFewestVectors = 16;
constexpr double kMostVectors = 200;
constexpr int kMostFactoredIterations = 30;
constexpr int kMostStepsOnFactors = 10;
constexpr double kJacobianStep = 1e-2;

int count_unknowns(const State& state) {
  return std::accumulate(state.fields.begin(), state.fields.end(), 1,
                         [](int sum, const TransportedField& field) { return sum + field.components(); });
}

}  // namespace

NewtonKrylov::NewtonKrylov(Flow& flow, SteadyEquations& equations)
    : flow_(flow),
      equations_(equations),
      unknowns_(count_unknowns(flow.state)),
      gmres_(flow.mesh.layout.at(0, unknowns_), flow.mesh.ranks),
      residual_(gmres_.new_vector()),
      shift_(gmres_.new_vector()),
      trial_(gmres_.new_vector()),
      increment_(flow.mesh.vectors("increment")),
      flux_increment_(flow.mesh.vectors("flux increment")),
      at_rest_(flow.state.velocity().boundaries->zero_values()),
      pressure_increment_(flow.mesh.scalars("pressure increment")),
      divergence_(flow.mesh.scalars("divergence")) {
  for (std::size_t n = 0; n <= flow.state.fields.size(); ++n) weights_.push_back(flow.mesh.scalars("residual weights"));
}

// visit(field, component, part)
template <class Visit>
void NewtonKrylov::for_each_component(const Visit& visit) const {
  for (int n = 0, place = 0; n < static_cast<int>(flow_.state.fields.size()); ++n) {
    for (int a = 0; a < flow_.state.fields[n].components(); ++a) visit(n, a, place++);
  }
}

// The factors belong to the weights that they were made with.
void NewtonKrylov::prepare(bool new_weights) {
  const Mesh& mesh = flow_.mesh;
  const std::vector<TransportedField>& fields = flow_.state.fields;
  equations_.save(base_);
  equations_.update_stabiliser_times();
  for (int n = 0; n < static_cast<int>(fields.size()); ++n) {
    flow_.transports[n]->prepare(dt_, 1, equations_.automatic_dt());
    if (!new_weights) continue;
    const double scale =
        n == 0 ? 1 : std::max(equations_.size_of(fields[0]), fields[0].scale) / equations_.size_of(fields[n]);
    mesh.with_metrics([&](const auto& g) {
      kernels::transport_weights(g, mesh.layout.cells, cell_rate(flow_, n, equations_.least_rate()), scale,
                                 weights_[n]);
    });
  }
  if (!new_weights) return;
  mesh.with_metrics([&](const auto& g) {
    kernels::continuity_weights(g, mesh.layout.cells, equations_.stabiliser_time, weights_.back());
  });
}

// Moves the flow to base + scale shift, and gives the residual of the pseudo time step there. If `local`, the
// uniform force, which depends on all cells, stays as it was.
template <class Value>
void NewtonKrylov::evaluate(double scale, const Vector& shift, const Array<Value>& result, bool local) {
  const Extents& cells = flow_.mesh.layout.cells;
  const State& state = flow_.state;
  for_each_component([&](int n, int a, int place) {
    kernels::shift_from(cells, component(base_.fields[n], a), scale, part(shift, place),
                        component(state.fields[n].values.next, a));
  });
  kernels::shift_from(cells, base_.pressure, scale, part(shift, unknowns_ - 1), state.pressure);
  flow_.fill_ghosts();
  flow_.update_hydrostatics({}, state.pressure);
  equations_.interpolate_flux();
  for_each_component([&](int n, int a, int place) {
    Transport& transport = *flow_.transports[n];
    if (a == 0) transport.form_residual(local);
    kernels::weigh_residual(cells, weights_[n], component(transport.system().first, a),
                            transport.system().inverse_diagonal, scale / dt_, part(shift, place), part(result, place));
  });
  with_dimensions(flow_.mesh.dimensions, [&](auto d) {
    kernels::weigh_inflow<d.value>(cells, weights_.back(), state.flux.next, part(result, unknowns_ - 1));
  });
}

// Steps 2 to 5, on increments.
void NewtonKrylov::precondition(const Vector& residual, const Vector& shift) {
  const Extents& cells = flow_.mesh.layout.cells;
  for_each_component([&](int n, int a, int place) {
    const ImplicitSystem& system = flow_.transports[n]->system();
    kernels::unweigh_residual(cells, weights_[n], part(residual, place), system.inverse_diagonal,
                              component(system.first, a));
  });
  for_each_component([&](int n, int a, int place) {
    if (a == 0) {
      kernels::assign_scaled(0.0, flattened(increment_), flattened(increment_));
      flow_.transports[n]->solve(increment_);
    }
    if (place == 0) {
      flow_.state.velocity().boundaries->fill_ghosts(increment_, Joins::kStale, at_rest_);
      flow_.interpolate_directly(increment_, flux_increment_);
      kernels::unweigh_inflow(cells, weights_.back(), part(residual, unknowns_ - 1), divergence_);
      kernels::assign_scaled(0.0, pressure_increment_, pressure_increment_);
      equations_.correct({flux_increment_, increment_, pressure_increment_, 0, divergence_}, dt_);
      kernels::narrow(cells, pressure_increment_, part(shift, unknowns_ - 1));
    }
    kernels::narrow(cells, component(increment_, a), part(shift, place));
  });
}

double NewtonKrylov::relative_size(const Vector& shift) const {
  double largest = 0;
  for_each_component([&](int n, int, int place) {
    largest = std::max(largest, kernels::largest_magnitude(flow_.mesh.layout.cells, part(shift, place)) /
                                    equations_.size_of(flow_.state.fields[n]));
  });
  return flow_.mesh.ranks.max(largest);
}

// The Jacobian, as a difference of residuals.
void NewtonKrylov::apply(const Vector& shift, const Vector& result) {
  const double scale = difference_step_ / std::max(relative_size(shift), 1e-30);
  evaluate(scale, shift, result);
  kernels::axpby(1 / scale, residual_, -1 / scale, result);
}

bool NewtonKrylov::factorise_jacobian() {
  const TransportedField& u = flow_.state.velocity();
  const double speed = std::max(equations_.size_of(u), u.scale);
  std::vector<double> steps;
  for_each_component([&](int n, int, int) {
    steps.push_back(kJacobianStep * (n == 0 ? speed : equations_.size_of(flow_.state.fields[n])));
  });
  steps.push_back(speed * (speed + u.spec.diffusivity / flow_.scales.cell));
  if (!jacobian_) jacobian_.emplace(flow_.mesh, unknowns_, flow_.boundaries.has_outflow);
  evaluate(0, residual_, trial_);
  return jacobian_->factorise(
      [this](double scale, const Vector& shift, const Scalars& result) { evaluate(scale, shift, result, true); },
      steps);
}

NewtonKrylov::Result NewtonKrylov::take_step(double dt, bool factorise) {
  const Phase phase("newton step");
  dt_ = dt;
  prepare(true);
  const bool is_factored = factorise && factorise_jacobian();
  Result result = solve_pseudo_step(is_factored);
  for (int n = 1, last = 0; is_factored && n < kMostStepsOnFactors && 2 * last < kMostFactoredIterations; ++n) {
    if (result.residual < flow_.setup.time.tolerance) break;
    measure(flow_);
    dt_ = result.next_dt;
    prepare(false);
    const int so_far = result.iterations;
    result = solve_pseudo_step(true);
    last = std::exchange(result.iterations, so_far + result.iterations);
  }
  return result;
}

NewtonKrylov::Result NewtonKrylov::solve_pseudo_step(bool is_factored) {
  const TransportedField& u = flow_.state.velocity();
  const double dt = dt_;
  difference_step_ = kDifferenceStep * std::max(1.0, u.scale / equations_.size_of(u));
  Kokkos::deep_copy(shift_, 0.0F);
  evaluate(0, shift_, residual_);
  const double before = gmres_.norm(residual_);
  const double vectors =
      std::clamp(kBasisBytes / (8 * unknowns_ * flow_.mesh.cell_count()), kFewestVectors, kMostVectors);
  const Outcome outcome = gmres_.solve(
      {[this](const Vector& in, const Vector& out) { apply(in, out); },
       [&](const Vector& in, const Vector& out) { is_factored ? jacobian_->solve(in, out) : precondition(in, out); }},
      residual_, shift_,
      {before, kLinearReduction * before,
       FactoredJacobian::is_affordable(flow_.mesh) && (is_factored || !jacobian_) ? kMostFactoredIterations
                                                                                  : static_cast<int>(vectors)});
  evaluate(1, shift_, trial_);
  const double linear = before > 0 ? outcome.residual / before : 0;
  const double nonlinear = before > 0 ? gmres_.norm(trial_) / before : 0;
  const double size = relative_size(shift_);

  const bool is_round_off = size < 1e-12;
  const bool failed = !(nonlinear < 1.2) && !is_round_off;
  if (failed) evaluate(0, residual_, trial_);
  double residual = equations_.mass_imbalance();
  for (int n = 0; n < static_cast<int>(flow_.transports.size()); ++n)
    residual = std::max(residual, equations_.imbalance(n));
  // What is left of the error, judging by what this step did to the residual.
  const double remainder = size * (failed ? 1
                                          : std::min(1.0, nonlinear + equations_.automatic_dt() / dt) *
                                                std::max(1.0, equations_.automatic_dt() / dt));
  residual = std::max(flow_.mesh.ranks.max(residual), std::isfinite(remainder) ? remainder : 1);

  const double growth = failed                         ? 0.25
                        : linear > 0.5 && !is_factored ? 0.7
                        : nonlinear > 0.7              ? 0.8
                        : linear > 0.15                ? 1
                        : nonlinear > 0.3              ? 1.4
                                                       : 3;
  return {residual, std::min(growth * dt, kLongestDt * equations_.automatic_dt()), outcome.iterations};
}

}  // namespace skewflow
