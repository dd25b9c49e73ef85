// physics.rotation: the Coriolis force. The centrifugal one is a gradient, and so part of the pressure.
#include "flow/state.hpp"
#include "kernels/sources.hpp"

namespace skewflow {
namespace {

class Coriolis final : public Term {
 public:
  explicit Coriolis(const TermContext& context)
      : context_(context),
        rotation_(context.setup.physics.rotation),
        has_mirroring_walls_(context.mesh.any_face([&](const BoundaryStencil& f) {
          return kernels::is_wall_without_pressure_slope(f) && cross(rotation_, normal_of(f)) != Vec3{};
        })) {}

  void add(RightHandSide& rhs) override {
    const Pending<Totals<2>> totals = context_.mesh.with_metrics([&](const auto& g) {
      return kernels::add_coriolis_force(g, context_.mesh.layout.cells, to_triple(rotation_),
                                         context_.state.velocity().values, rhs.direction, rhs.sum());
    });
    rhs.work.forcing_work += totals.only<0>();
    rhs.force_along_direction += totals.only<1>();
    if (!has_mirroring_walls_) return;
    with_dimensions(context_.mesh.dimensions, [&](auto d) {
      rhs.force_along_direction += kernels::bear_coriolis_force<d.value>(
          context_.boundaries.faces, to_triple(rotation_), context_.state.velocity().values, rhs.direction, rhs.source);
    });
  }

  void precondition(const Extents& cells, double dt, const Components<float>& residual) const override {
    with_dimensions(context_.mesh.dimensions,
                    [&](auto d) { kernels::invert_rotation<d.value>(cells, to_triple(dt * rotation_), residual); });
  }

  bool can_be_first() const override { return true; }
  void add_limits(Limits& limits) const override { limits.frequency += 2 * norm(rotation_); }

 private:
  TermContext context_;
  Vec3 rotation_;
  bool has_mirroring_walls_;
};

}  // namespace

TermKind coriolis() {
  return {[](const Case& setup, int dimensions) { return setup.physics.rotation != Vec3{} ? 8.0 * dimensions : 0; },
          [](const TermContext& context) {
            if (context.setup.physics.rotation != Vec3{})
              context.state.velocity().terms.push_back(std::make_unique<Coriolis>(context));
          }};
}

}  // namespace skewflow
