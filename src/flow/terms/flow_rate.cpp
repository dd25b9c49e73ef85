// physics.bulk_velocity: the uniform force that, with all others, brings the mean velocity to its target within a step.
#include "flow/state.hpp"

namespace skewflow {
namespace {

class FlowRate final : public Term {
 public:
  FlowRate(const TermContext& context, const Vec3& bulk) : context_(context), bulk_(bulk) {}

  bool adds_to_source() const override { return false; }
  Vec3 direction() const override { return (1 / norm(bulk_)) * bulk_; }

  void begin_step() override { shortfall_ = norm(bulk_) - dot(direction(), context_.state.mean_velocity); }

  void add(RightHandSide& rhs) override {
    if (context_.setup.time.steady) shortfall_ = measure_shortfall();  // there the old level is the iterate
    const Mesh& mesh = context_.mesh;
    rhs.driving_force = shortfall_ / rhs.steering_time - dot(direction(), rhs.uniform) -
                        mesh.ranks.sum(rhs.force_along_direction[0]) / mesh.volume;
    rhs.uniform = rhs.uniform + rhs.driving_force * direction();
  }

 private:
  double measure_shortfall() const {
    const Mesh& mesh = context_.mesh;
    double momentum = 0;
    for (int a = 0; a < mesh.dimensions; ++a) {
      if (bulk_[a] != 0)
        momentum += direction()[a] * integral(mesh, component(context_.state.velocity().values.old, a));
    }
    return norm(bulk_) - momentum / mesh.volume;
  }

  TermContext context_;
  Vec3 bulk_;
  double shortfall_ = 0;  // of the old level's mean velocity
};

}  // namespace

TermKind flow_rate() {
  return {[](const Case&, int) { return 0.0; },
          [](const TermContext& context) {
            if (const std::optional<Vec3>& bulk = context.setup.physics.bulk_velocity)
              context.state.velocity().terms.push_back(std::make_unique<FlowRate>(context, *bulk));
          }};
}

}  // namespace skewflow
