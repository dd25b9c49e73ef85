// A physics.force that reads scalars but not the velocity, such as the weight of a solute. Like buoyancy it acts
// through jumps, so that a layered fluid stays at rest.
#include "flow/terms/flow_formula.hpp"
#include "flow/terms/hydrostatic_term.hpp"
#include "kernels/sources.hpp"

namespace skewflow {
namespace {

class ScalarForce final : public HydrostaticTerm {
 public:
  explicit ScalarForce(const TermContext& context)
      : HydrostaticTerm(context),
        centres_(to_device<double>(context.mesh, Centres(context.mesh.grid, context.mesh.layout))),
        force_(context.mesh.vectors("scalar force")),
        halo_(context.mesh.layout, kFaceGhosts, context.mesh.direct_mpi, context.mesh.dimensions) {
    for (const ComponentSource& source : sources_of(context, context.state.velocity()))
      formulas_.push_back(FlowFormula::value(source, context.state, centres_));
    reserve_jumps();
  }

  void begin_step() override {
    largest_ = 0;
    for (int a = 0; a < context_.mesh.dimensions; ++a) {
      const auto range = formulas_[a].evaluate(cells(), {context_.now.time}, component(force_, a));
      const double largest = context_.mesh.ranks.max(range[FlowFormula::kLargest]);
      require_value(largest, context_.setup.physics.force[a], context_);
      largest_ = std::hypot(largest_, largest);
    }
  }

  void update_hydrostatics(const Instant& instant) override {
    for (int a = 0; a < context_.mesh.dimensions; ++a)
      formulas_[a].evaluate(cells(), {instant.time, 0, instant.is_present ? 1 : 0.5}, component(force_, a));
    halo_.exchange(force_);
    kernels::reflect_ghosts(faces(), 1, 1, force_);
    with_dimensions(context_.mesh.dimensions,
                    [&](auto d) { kernels::jumps_of_cell_force<d.value>(cells(), centres_, force_, own_.jumps); });
    kernels::close_jumps(faces(), own_.jumps, own_.wall_jumps);
  }

  void add(RightHandSide& rhs) override { rhs.work.forcing_work += add_force(rhs); }
  void add_limits(Limits& limits) const override { limits.acceleration += largest_; }
  void save_or_load(Archive& archive) override { archive.number("largest_scalar_force", largest_); }

 private:
  Components<double> centres_;
  Vectors force_;
  Halo halo_;
  std::vector<FlowFormula> formulas_;
  double largest_ = 0;
};

bool reads_only_scalars(const VectorFormula& force) { return reads_flow(force) && !reads_velocity(force); }

}  // namespace

TermKind scalar_force() {
  return {
      [](const Case& setup, int dimensions) { return reads_only_scalars(setup.physics.force) ? 32.0 * dimensions : 0; },
      [](const TermContext& context) {
        if (reads_only_scalars(context.setup.physics.force))
          context.state.velocity().terms.push_back(std::make_unique<ScalarForce>(context));
      }};
}

}  // namespace skewflow
