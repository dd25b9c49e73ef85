#include "flow/transport.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/boundary_fluxes.hpp"
#include "kernels/implicit_operator.hpp"
#include "linear/multigrid.hpp"

namespace skewflow {
namespace {

// Beyond these, sweeps cost more than a V-cycle.
constexpr double kMostDiffusiveShare = 0.9;
constexpr double kMostHalfCfl = 3;
constexpr double kDiffusiveReduction = 0.1;
constexpr double kSweepsPerHalfCfl = 2.5;

// A slip wall holds only the normal velocity; a row sum of n n^T bounds a component's share in that.
double given_share_of_velocity(const BoundaryStencil& face, std::optional<int> component) {
  if (face.kind != FaceKind::kSlip || !component) return face.kind == FaceKind::kOutflow ? 0 : 1;
  return std::abs(face.normal[*component]) *
         (std::abs(face.normal[0]) + std::abs(face.normal[1]) + std::abs(face.normal[2]));
}

// Calls launch(dimensions, components) with both as integral constants.
template <class Launch>
auto with_shape(int dimensions, int components, const Launch& launch) {
  return with_dimensions(
      dimensions, [&](auto d) { return components == 1 ? launch(d, std::integral_constant<int, 1>()) : launch(d, d); });
}

}  // namespace

struct Transport::Stiff {
  Stiff(const Mesh& mesh, const Conductances& conductances)
      : multigrid(*mesh.hierarchy, conductances, mesh.direct_mpi),
        rhs(mesh.scalars("residual")),
        delta(mesh.scalars("increment")) {}

  TransportMultigrid multigrid;
  Scalars rhs, delta;
};

Transport::Transport(const Mesh& mesh, const Boundaries& boundaries, int components, double diffusivity, bool steady)
    : mesh_(mesh),
      boundaries_(boundaries),
      components_(components),
      diffusivity_(diffusivity),
      lambda_(steady ? 1 : 0.5),
      halo_(mesh.layout, kFaceGhosts, mesh.direct_mpi, components),
      wall_(to_device<float>("wall conductance", sinks(mesh.layout, {{}, anchors()}))),
      inverse_diagonal_(new_array<float>("inverse diagonal", mesh.layout.slots)),
      weights_(new_components<float>("jacobi weights", mesh.layout.slots, 2 * mesh.dimensions)),
      first_(new_components<float>("first iterate", mesh.layout.slots, components)) {}

void Transport::reserve_sweeps() {
  for (Components<float>& iterate : iterates_)
    iterate = new_components<float>("jacobi iterate", mesh_.layout.slots, components_);
}

Transport::~Transport() = default;

std::vector<double> Transport::anchors(std::optional<int> component) const {
  return mesh_.anchors([&](const BoundaryStencil& face) {
    return components_ > 1 ? given_share_of_velocity(face, component) : face.fixed_temperature ? 1 : 0;
  });
}

void Transport::build_multigrid() {
  const std::vector<double> conductances = mesh_.face_conductances();
  stiff_ = std::make_unique<Stiff>(mesh_, Conductances{conductances, anchors(0)});
  for (int a = 1; a < components_; ++a) stiff_->multigrid.add_anchors(*mesh_.hierarchy, {conductances, anchors(a)});
}

void Transport::prepare(const TimeLevels& flux, double dt) {
  const Extents& cells = mesh_.layout.cells;
  const double inverse_tau = 1 / (lambda_ * dt);
  const auto [diffusive_share, half_cfl] =
      over_ranks(mesh_.ranks, mesh_.with_metrics([&](const auto& g) {
        return kernels::jacobi_weights(g, cells, flux, inverse_tau, diffusivity_, wall_, weights_, inverse_diagonal_);
      })).value;

  if (lambda_ < 1 && diffusive_share < kMostDiffusiveShare && half_cfl < kMostHalfCfl) {
    // The first iterate comes with the residual. Diffusion slows the smoothest modes, convection only the roughest.
    const double for_diffusion = std::ceil(std::log(kDiffusiveReduction) / std::log(diffusive_share + 1e-30)) - 1;
    const double for_convection = std::ceil(kSweepsPerHalfCfl * half_cfl - 1);
    sweeps_ = static_cast<int>(std::max({1.0, for_diffusion, for_convection}));
    return;
  }
  sweeps_ = 0;
  if (!stiff_) build_multigrid();
  const Vectors& coupling = stiff_->multigrid.finest().convection;
  mesh_.with_metrics([&](const auto& g) { kernels::convective_coupling(g, cells, flux, inverse_tau, coupling); });
  kernels::close_convective_coupling(boundaries_.faces, flux, coupling);
  stiff_->multigrid.update_convection(diffusivity_);
}

double Transport::residual(const TimeLevels& field, const TimeLevels& flux, const kernels::TransportTerms& terms) {
  return mesh_.with_metrics([&](const auto& g) {
    using Metrics = std::decay_t<decltype(g)>;
    const auto launch = [&](auto n) {
      const auto kernel = mesh_.skewed && diffusivity_ > 0
                              ? kernels::transport_residual<n.value, Metrics::kSkewed, Metrics>
                              : kernels::transport_residual<n.value, false, Metrics>;
      return kernel(g, mesh_.layout.cells, field, flux, terms, inverse_diagonal_, first_);
    };
    return components_ == 1 ? launch(std::integral_constant<int, 1>())
                            : launch(std::integral_constant<int, Metrics::kDim>());
  });
}

Transport::Update Transport::update(const TimeLevels& field, const TimeLevels& flux,
                                    const kernels::TransportTerms& terms) {
  const double dissipation = residual(field, flux, terms);
  return {sweeps_ > 0 ? solve_by_sweeps(field.next) : solve_by_multigrid(field.next), dissipation};
}

void Transport::update_pointwise(const TimeLevels& field, const TimeLevels& flux,
                                 const kernels::TransportTerms& terms) {
  residual(field, flux, terms);
  for (int a = 0; a < components_; ++a) {
    kernels::add_increment(mesh_.layout.cells, component(first_, a), 1 / lambda_, component(field.next, a));
  }
}

double Transport::solve_by_sweeps(const Vectors& field) {
  return with_shape(mesh_.dimensions, components_, [&](auto d, auto n) {
    const Components<float>* previous = &first_;
    for (int sweep = 1; sweep < sweeps_; ++sweep) {
      halo_.exchange(*previous);
      kernels::jacobi_sweep<d.value, n.value>(mesh_.layout.cells, weights_, first_, *previous, iterates_[sweep % 2]);
      previous = &iterates_[sweep % 2];
    }
    halo_.exchange(*previous);
    return kernels::jacobi_update<d.value, n.value>(mesh_.layout.cells, weights_, first_, *previous, 1 / lambda_,
                                                    field);
  });
}

double Transport::solve_by_multigrid(const Vectors& field) {
  double change = 0;
  for (int a = 0; a < components_; ++a) {
    mesh_.with_metrics([&](const auto& g) {
      kernels::unscale_residual(g, mesh_.layout.cells, component(first_, a), inverse_diagonal_, stiff_->rhs);
    });
    stiff_->multigrid.use_anchors(a);
    stiff_->multigrid.cycle(stiff_->rhs, stiff_->delta);
    change =
        std::max(change, kernels::add_increment(mesh_.layout.cells, stiff_->delta, 1 / lambda_, component(field, a)));
  }
  return change;
}

}  // namespace skewflow
