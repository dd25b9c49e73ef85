// physics.rotation: the Coriolis force. The centrifugal one is a gradient, and so part of the pressure.
#include <fmt/format.h>

#include "flow/state.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "kernels/sources.hpp"

namespace skewflow {
namespace {

constexpr double kDoubtfulDrift = 0.03;  // of the stream's speed, as a root mean square; its peak is several times that

// For a unit force along each axis, the root mean square of what a pressure cannot balance. On a rectilinear grid that
// defect is a gradient itself.
Vec3 unbalanced_shares(const Mesh& mesh) {
  Vec3 shares{};
  mesh.with_metrics([&](const auto& g) {
    if constexpr (std::decay_t<decltype(g)>::kSkewed) {
      const Components<double> centres = to_device<double>(mesh, Centres(mesh.grid, mesh.layout));
      for (int a = 0; a < mesh.dimensions; ++a) {
        const Triple slope = to_triple(across_periodic_directions(mesh.layout.topology, unit_vector(a)));
        shares[a] =
            std::sqrt(mesh.ranks.sum(kernels::gradient_defect(g, mesh.layout.cells, centres, slope)[0]) / mesh.volume);
      }
    }
  });
  return shares;
}

class Coriolis final : public Term {
 public:
  explicit Coriolis(const TermContext& context)
      : context_(context),
        rotation_(context.setup.physics.rotation),
        has_mirroring_walls_(context.mesh.any_face([&](const BoundaryStencil& f) {
          return kernels::is_wall_without_pressure_slope(f) && cross(rotation_, normal_of(f)) != Vec3{};
        })),
        unbalanced_(unbalanced_shares(context.mesh)) {}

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

  // What is left of the force on the mean stream acts for as long as the fluid stays in the domain.
  void add_warnings(std::vector<Warning>& warnings) const override {
    const Vec3& stream = context_.now.momentum;
    const double speed = norm(stream);
    if (context_.mesh.turn || !(speed > 0.1 * std::sqrt(2 * context_.now.kinetic_energy))) return;
    const Vec3 force = 2 * cross(rotation_, stream);
    const double left = norm({unbalanced_[0] * force[0], unbalanced_[1] * force[1], unbalanced_[2] * force[2]});
    const double passage = std::pow(context_.mesh.volume, 1.0 / context_.mesh.dimensions) / speed;
    const double drift = left * (context_.setup.time.steady ? passage : std::min(passage, context_.now.time)) / speed;
    if (drift < kDoubtfulDrift) return;
    warnings.push_back(
        {"geostrophic balance",
         fmt::format("on this grid the pressure cannot balance the Coriolis force of the mean stream; what "
                     "is left may change the velocity by {:.0f}% or more. Refine the grid, stretch it more gently, or "
                     "make the domain smaller",
                     100 * drift)});
  }

 private:
  TermContext context_;
  Vec3 rotation_;
  bool has_mirroring_walls_;
  Vec3 unbalanced_;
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
