// physics.les: the stress of the unresolved eddies, and the flux of each scalar that they carry.
#include <cmath>

#include "flow/state.hpp"
#include "flow/terms/dynamic_constant.hpp"
#include "kernels/eddy_fluxes.hpp"
#include "kernels/eddy_viscosity.hpp"

namespace skewflow {
namespace {

using kernels::EddyRate;

EddyRate rate_of(const Les& les) {
  if (les.model == EddyModel::kVreman)
    return les.has_directional_width ? EddyRate::kVremanAlongLines : EddyRate::kVreman;
  return les.model == EddyModel::kWale ? EddyRate::kWale : EddyRate::kSmagorinsky;
}

template <class Metrics>
auto viscosity_kernel(EddyRate rate) {
  using kernels::eddy_viscosity;
  return std::array{eddy_viscosity<EddyRate::kWale, Metrics>, eddy_viscosity<EddyRate::kSmagorinsky, Metrics>,
                    eddy_viscosity<EddyRate::kVreman, Metrics>,
                    eddy_viscosity<EddyRate::kVremanAlongLines, Metrics>}[static_cast<int>(rate)];
}

class EddyStress final : public Term {
 public:
  EddyStress(const TermContext& context, const Les& les)
      : context_(context),
        rate_(rate_of(les)),
        follows_gradient_(les.has_directional_width && rate_ != EddyRate::kVremanAlongLines),
        factor_(rate_ == EddyRate::kWale          ? les.constant * les.constant
                : rate_ == EddyRate::kSmagorinsky ? 1
                                                  : les.constant),
        width_squared_(cell_volumes(context.mesh)),
        length_squared_(width_squared_),
        gradients_(new_components<Real>("velocity gradients", context.mesh.layout.slots,
                                        context.mesh.dimensions * context.mesh.dimensions)),
        halo_(context.mesh.layout, kFaceGhosts, context.mesh.direct_mpi, static_cast<int>(gradients_.extent(1))) {
    const double power = les.has_directional_width ? 0 : 2.0 / context.mesh.dimensions;
    const auto widths = to_host(width_squared_);
    for (std::size_t slot = 0; slot < widths.size(); ++slot) widths(slot) = factor_ * std::pow(widths(slot), power);
    Kokkos::deep_copy(width_squared_, widths);
    context.state.eddy_viscosity = context.mesh.scalars("eddy viscosity");
    if (les.model != EddyModel::kDynamicSmagorinsky) return;
    dynamic_.emplace(context, les.average);
    length_squared_ = context.mesh.scalars("dynamic length");
  }

  void begin_step() override {
    largest_ = over_ranks(context_.mesh.ranks, update_all(context_.state.velocity().diffused));
    is_fresh_ = true;
  }

  void add(RightHandSide& rhs) override {
    const TransportedField& u = context_.state.velocity();
    const Scalars& viscosity = context_.state.eddy_viscosity;
    if (!std::exchange(is_fresh_, false)) update(u.diffused);
    context_.mesh.with_metrics([&](const auto& g) {
      constexpr int kDim = std::decay_t<decltype(g)>::kDim;
      PendingSum& dissipation = rhs.work.viscous_dissipation;
      dissipation += kernels::add_eddy_fluxes<Transported::kMomentum>(g, context_.mesh.layout.cells, u.values,
                                                                      u.diffused, viscosity, gradients_, 1, rhs.sum());
      dissipation += kernels::add_eddy_slip_stress<kDim>(context_.boundaries.faces, u.values, u.diffused, viscosity,
                                                         gradients_, rhs.source);
    });
  }

  bool can_be_first() const override { return true; }

  void add_limits(Limits& limits) const override {
    limits.diffusivity += largest_[0];
    limits.diffusion_rate += largest_[1];
  }

  void save_or_load(Archive& archive) override {
    archive.number("largest_eddy_viscosity", largest_[0]);
    archive.number("largest_eddy_rate", largest_[1]);
  }

  Scalars field(const std::string& name) override {
    if (name != "eddy_viscosity") return {};
    const Vectors& present = context_.state.velocity().values.next;
    update_all({present, present});
    return context_.state.eddy_viscosity;
  }

 private:
  // The length is found once a step, and the rate in every iteration.
  Pending<Totals<0, 2>> update_all(const DiffusedState& velocity) {
    if (follows_gradient_) {
      context_.mesh.with_metrics([&](const auto& g) {
        kernels::directional_width(g, context_.mesh.layout.cells, velocity, factor_, width_squared_);
      });
    }
    if (dynamic_) {
      update(velocity);  // for the gradients
      dynamic_->fit(velocity, gradients_, width_squared_, length_squared_);
    }
    return update(velocity);
  }

  Pending<Totals<0, 2>> update(const DiffusedState& velocity) {
    const Scalars& viscosity = context_.state.eddy_viscosity;
    Pending<Totals<0, 2>> largest;
    halo_.write_and_exchange(gradients_, [&](const Extents& cells) {
      largest += context_.mesh.with_metrics([&](const auto& g) {
        return viscosity_kernel<std::decay_t<decltype(g)>>(rate_)(g, cells, velocity, length_squared_, viscosity,
                                                                  gradients_);
      });
    });
    halo_.exchange(viscosity);
    kernels::reflect_ghosts(context_.boundaries.faces, -1, -1, as_components(viscosity));
    return largest;
  }

  TermContext context_;
  EddyRate rate_;
  bool follows_gradient_;  // the width does
  double factor_;
  Scalars width_squared_;   // times factor_
  Scalars length_squared_;  // the same array, but in the dynamic model
  std::optional<DynamicConstant> dynamic_;
  Vectors gradients_;
  Halo halo_;
  Totals<0, 2> largest_;  // nu_t and nu_t / h^2 at the start of the last step
  bool is_fresh_ = false;
};

class EddyFlux final : public Term {
 public:
  EddyFlux(const TermContext& context, const TransportedField& scalar, const Term& stress)
      : context_(context), scalar_(scalar), stress_(stress) {}

  void add(RightHandSide& rhs) override {
    context_.mesh.with_metrics([&](const auto& g) {
      kernels::add_eddy_fluxes<Transported::kScalar>(g, context_.mesh.layout.cells, scalar_.values, scalar_.diffused,
                                                     context_.state.eddy_viscosity, {}, scalar_.spec.eddy_share,
                                                     rhs.sum());
    });
  }

  bool can_be_first() const override { return true; }

  void add_limits(Limits& limits) const override {
    Limits eddies;
    stress_.add_limits(eddies);
    limits.diffusivity += scalar_.spec.eddy_share * eddies.diffusivity;
    limits.diffusion_rate += scalar_.spec.eddy_share * eddies.diffusion_rate;
  }

 private:
  TermContext context_;
  const TransportedField& scalar_;
  const Term& stress_;
};

}  // namespace

TermKind eddy_stress() {
  return {[](const Case& setup, int dimensions) {
            const std::optional<Les>& les = setup.physics.les;
            return les ? 8.0 * (dimensions * dimensions + (les->model == EddyModel::kDynamicSmagorinsky ? 10 : 2)) : 0;
          },
          [](const TermContext& context) {
            const std::optional<Les>& model = context.setup.physics.les;
            if (!model) return;
            const Term& stress =
                *context.state.velocity().terms.emplace_back(std::make_unique<EddyStress>(context, *model));
            for (TransportedField& field : context.state.fields) {
              if (!field.is_velocity()) field.terms.push_back(std::make_unique<EddyFlux>(context, field, stress));
            }
          }};
}

}  // namespace skewflow
