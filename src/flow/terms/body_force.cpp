// physics.pressure_gradient, and a physics.force that does not read the flow.
#include <algorithm>

#include "flow/terms/force_integrals.hpp"
#include "flow/terms/hydrostatic_term.hpp"
#include "grid/checks/boundary_flow.hpp"

namespace skewflow {
namespace {

constexpr double kLargestCirculation = kIsSingle ? 1e-5 : 1e-7;  // of a gradient, relative to force times length

// The part of a uniform force that lies along periodic directions has no single-valued potential. It goes straight to
// the residual kernel, where it keeps a uniform stream uniform on any grid. All else acts through jumps.
class BodyForce final : public HydrostaticTerm {
 public:
  explicit BodyForce(const TermContext& context)
      : HydrostaticTerm(context),
        force_(reads_flow(context.setup.physics.force) ? VectorFormula() : context.setup.physics.force) {
    bool has_potential = false;
    for (int a = 0; a < context.mesh.dimensions; ++a) {
      varies_in_time_ = varies_in_time_ || force_[a].depends_on_time();
      varies_in_space_ = varies_in_space_ || force_[a].depends_on_space();
      has_potential = has_potential || (!force_[a].is_zero() && norm(closed_part(unit_vector(a))) > 1e-12);
    }
    if (has_potential || varies_in_space_) {
      reserve_jumps();
      integrals_.emplace(force_, context.mesh, context.boundaries);
    }
    set_time(0);
    if (!varies_in_time_) integrals_.reset();
  }

  void update_hydrostatics(const Instant& instant) override {
    // Output needs the jumps only within the wall cells. The last step's are good enough for that, and far cheaper.
    const bool is_recent = instant.is_present && varies_in_space_ && is_from_a_step_ && !std::isnan(time_);
    if (varies_in_time_ && instant.time != time_ && !is_recent) set_time(instant.time);
    is_from_a_step_ = is_from_a_step_ || !instant.is_present;
  }

  void add(RightHandSide& rhs) override {
    rhs.uniform = rhs.uniform + (uniform_ - closed_) - context_.setup.physics.pressure_gradient;
    if (adds_to_source()) rhs.work.forcing_work += add_force(rhs);
  }

  void add_limits(Limits& limits) const override {
    limits.acceleration += largest_ + norm(context_.setup.physics.pressure_gradient);
  }

 private:
  Vec3 closed_part(const Vec3& force) const { return across_periodic_directions(context_.mesh.layout.topology, force); }

  void set_time(double time) {
    time_ = std::nan("");  // until all of this has worked
    Vec3 uniform{};
    for (int a = 0; a < context_.mesh.dimensions; ++a)
      uniform[a] = force_[a].depends_on_space() ? 0 : force_[a]({}, time);
    uniform_ = uniform;
    closed_ = adds_to_source() ? closed_part(uniform_) : Vec3{};
    largest_ = norm(uniform_);
    if (integrals_) {
      largest_ += integrals_->across_faces(time, closed_, own_.jumps);
      kernels::close_jumps(faces(), own_.jumps, own_.wall_jumps);
      integrals_->along_outflows(time, closed_, kLargestCirculation * largest_ * context_.scales.length,
                                 own_.outflow_pressure);
    }
    time_ = time;
  }

  VectorFormula force_;
  bool varies_in_space_ = false;
  bool varies_in_time_ = false;
  std::optional<ForceIntegrals> integrals_;  // kept for a force that varies in time

  double time_ = 0;
  bool is_from_a_step_ = false;
  Vec3 uniform_{};
  Vec3 closed_{};  // the part of `uniform_` that acts through jumps
  double largest_ = 0;
};

bool has_force(const Physics& physics) {
  return !reads_flow(physics.force) &&
         !std::all_of(physics.force.begin(), physics.force.end(), std::mem_fn(&Formula::is_zero));
}

}  // namespace

TermKind body_force() {
  return {[](const Case& setup, int dimensions) {
            const VectorFormula& force = setup.physics.force;
            const bool keeps_centres = std::any_of(force.begin(), force.end(), std::mem_fn(&Formula::depends_on_time));
            return has_force(setup.physics) ? (keeps_centres ? 24.0 : 16.0) * dimensions : 0;
          },
          [](const TermContext& context) {
            if (!has_force(context.setup.physics) && context.setup.physics.pressure_gradient == Vec3{}) return;
            context.state.velocity().terms.push_back(std::make_unique<BodyForce>(context));
          }};
}

}  // namespace skewflow
