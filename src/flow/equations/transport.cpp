#include "flow/equations/transport.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "kernels/boundary_fluxes.hpp"
#include "kernels/predictor.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kMostSlipDiffusion = 0.5;  // sweeps treat a slip wall as if it held all components
// The eddy viscosity grows with the strain, and the transposed gradient adds to the stress. Were the operator softer
// than that, the outer iteration would overshoot.
constexpr double kEddyStiffening = 2;
constexpr Real kBoundedUpwinding = 0.5;  // halfway between what the limiter takes at extrema and where all is smooth

template <Transported What, class Metrics>
auto residual_kernel(bool cross_terms, bool stiff) {
  using kernels::transport_residual;
  if (cross_terms)
    return stiff ? transport_residual<What, Metrics::kSkewed, true, Metrics>
                 : transport_residual<What, Metrics::kSkewed, false, Metrics>;
  return stiff ? transport_residual<What, false, true, Metrics> : transport_residual<What, false, false, Metrics>;
}

}  // namespace

Transport::Transport(const Scheme& scheme, const Mesh& mesh, Boundaries& boundaries, const State& state,
                     TransportedField& field, const Vectors& source)
    : mesh_(mesh),
      boundaries_(boundaries),
      state_(state),
      field_(field),
      system_{to_device<float>("wall conductance",
                               boundary_coefficients(mesh.layout, {{}, mesh.dirichlet_conductances([&](int face) {
                                                                     return field.boundaries->dirichlet_share(face);
                                                                   })})),
              new_array<float>("inverse diagonal", mesh.layout.slots),
              new_components<float>("jacobi weights", mesh.layout.slots, 2 * mesh.dimensions),
              new_components<float>("first iterate", mesh.layout.slots, field.components())},
      sweeps_(mesh, system_, !scheme.outer_tolerance) {
  rhs_.source = source;
  for (const auto& term : field.terms) {
    if (term->direction() != Vec3{}) rhs_.direction = to_triple(term->direction());
  }
  if (!field.is_velocity()) return;
  slip_rate_ = mesh.largest_on_boundary([&](int n) {
    const BoundaryStencil& face = mesh.boundary.stencils[n];
    return face.kind == FaceKind::kSlip ? 0.5 * std::pow(face.conductance / face.size, 2) : 0;
  });
}

void Transport::prepare(double dt, double weight, std::optional<double> steering_time) {
  for (const auto& term : field_.terms) term->begin_step();
  dt_ = dt;
  rhs_.steering_time = steering_time.value_or(dt);
  weight_ = weight;
  const double tau = weight * dt;
  const double share = weight < 1 ? field_.diffused.weight / weight : 1;
  const double eddy_share = share * field_.spec.eddy_share * (field_.is_velocity() ? kEddyStiffening : 1);
  diffusivity_ = {real(share * field_.spec.diffusivity), real(eddy_share), state_.eddy_viscosity,
                  field_.spec.bounded ? kBoundedUpwinding : 0};
  const bool may_sweep = weight < 1 && diffusivity_.molecular * slip_rate_ * tau < kMostSlipDiffusion;
  uses_multigrid_ = false;
  if (!sweeps_.prepare(state_.flux, tau, diffusivity_, may_sweep)) use_multigrid();
}

void Transport::use_multigrid() {
  uses_multigrid_ = true;
  if (!multigrid_) multigrid_ = std::make_unique<StiffSolver>(mesh_, boundaries_, field_);
  multigrid_->prepare(state_.flux, dt_, weight_, diffusivity_);
}

// First the terms over the volume, then the boundaries, and last the terms that need to know all of those.
void Transport::add_terms() {
  const auto first = std::find_if(field_.terms.begin(), field_.terms.end(), std::mem_fn(&Term::adds_to_source));
  rhs_.is_first = first != field_.terms.end() && (*first)->can_be_first();
  if (!state_.has_volume_sources()) {
    kernels::clear_boundary_cells(boundaries_.faces, field_.components(), rhs_.source);
  } else if (!rhs_.is_first) {
    const Scalars used(rhs_.source.data(), mesh_.layout.at(0, field_.components()));
    kernels::assign_scaled(0.0, used, used);
  }
  for (const auto& term : field_.terms) {
    if (!term->adds_to_source()) continue;
    term->add(rhs_);
    rhs_.is_first = false;
  }
  field_.boundaries->add_fluxes(state_, field_, rhs_);
  for (const auto& term : field_.terms) {
    if (!term->adds_to_source()) term->add(rhs_);
  }
}

Transport::Increment Transport::form_residual(bool keep_uniform_force) {
  const Vec3 last_uniform = rhs_.uniform;
  const bool has_source = rhs_.source.size() > 0;
  rhs_ = {rhs_.steering_time, rhs_.source, rhs_.direction};
  add_terms();
  if (!uses_multigrid_ && field_.resists_within(dt_)) use_multigrid();
  if (keep_uniform_force) rhs_.uniform = last_uniform;

  const kernels::TransportTerms terms{real(1 / dt_),
                                      real(field_.spec.diffusivity),
                                      real(field_.mean),
                                      to_triple(rhs_.uniform),
                                      state_.pressure,
                                      has_source ? rhs_.source : field_.values.old,
                                      has_source ? 1.0F : 0.0F,
                                      field_.diffused};
  const bool stiff = field_.diffused.past.data() != field_.values.old.data() || field_.diffused.weight != 0.5;
  const bool cross_terms = mesh_.skewed && field_.spec.diffusivity > 0;
  Pending<Totals<1, 1>> totals;
  const auto form = [&](const Extents& cells) {
    totals += mesh_.with_metrics([&](const auto& g) {
      using Metrics = std::decay_t<decltype(g)>;
      const auto kernel = field_.is_velocity() ? residual_kernel<Transported::kMomentum, Metrics>(cross_terms, stiff)
                                               : residual_kernel<Transported::kScalar, Metrics>(cross_terms, stiff);
      return kernel(g, cells, field_.values, state_.flux, terms, system_.inverse_diagonal, system_.first);
    });
    if (weight_ == 1) return;  // a steady run needs the residual itself
    for (const auto& term : field_.terms) term->precondition(cells, dt_, system_.first);
    if (!uses_multigrid_) divide_by_decay(cells);
  };
  uses_multigrid_ ? form(mesh_.layout.cells) : sweeps_.write_first(form);
  rhs_.work.viscous_dissipation += totals.only<0>();
  return {totals};
}

void Transport::divide_by_decay(const Extents& cells) const {
  for (int a = 0; a < static_cast<int>(field_.decay.extent(1)); ++a)
    kernels::divide_by_decay(cells, component(field_.decay, a), dt_, component(system_.first, a));
}

PendingChange Transport::update_field() {
  const Vectors& target = field_.values.next;
  PendingChange change = uses_multigrid_ ? multigrid_->solve(system_, 1 / weight_, target)
                                         : sweeps_.solve(1 / weight_, target, boundaries_.stencil_halo);
  field_.fill_ghosts(uses_multigrid_ ? Joins::kStale : Joins::kValid);
  return change;
}

void Transport::solve(const Vectors& target) { multigrid_->solve(system_, 1 / weight_, target); }

void Transport::solve_pointwise(const Vectors& target) const {
  if (uses_multigrid_) divide_by_decay(mesh_.layout.cells);
  for (int a = 0; a < field_.components(); ++a)
    kernels::add_increment(mesh_.layout.cells, component(system_.first, a), 1 / weight_, component(target, a));
}

void Transport::report_divergence(const Diagnostics& last_good) const {
  const Layout& layout = mesh_.layout;
  const auto residuals = to_host(flattened(system_.first));
  double worst = -1;
  std::string where;
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    for (int a = 0; a < field_.components(); ++a) {
      const double value = residuals(layout.at(slot, a));
      const double size = std::isnan(value) ? HUGE_VAL : std::abs(value);
      if (size <= worst) continue;
      worst = size;
      where = fmt::format("{}{} began to run away in {}", field_.spec.name,
                          field_.is_velocity() ? " " + field_.spec.components[a] : "",
                          mesh_.grid.describe(layout.patches[p].block, cell));
    }
  });
  const bool is_here = worst == mesh_.ranks.max(worst);
  mesh_.ranks.together([&] {
    if (!is_here) return;
    throw DivergenceError(
        fmt::format("diverged at step {} (t = {:g}): {}; try a smaller time step or a finer grid there",
                    last_good.step + 1, last_good.time + dt_, where));
  });
  throw std::logic_error("no rank holds the largest residual");
}

}  // namespace skewflow
