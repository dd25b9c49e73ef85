// Boussinesq buoyancy: the force b (T - reference), with b = -Ra / (Re^2 Pr) gravity.
#include "flow/terms/hydrostatic_term.hpp"
#include "flow/terms/outflow_layers.hpp"

namespace skewflow {
namespace {

class Buoyancy final : public HydrostaticTerm {
 public:
  Buoyancy(const TermContext& context, const TransportedField& temperature)
      : HydrostaticTerm(context),
        temperature_(temperature),
        buoyancy_(context.setup.physics.buoyancy()),
        unit_jumps_(context.mesh.vectors("buoyancy jumps")),
        layers_(context, buoyancy_) {
    const Mesh& mesh = context.mesh;
    with_dimensions(mesh.dimensions, [&](auto d) {
      kernels::linear_jumps<d.value>(cells(), to_device(mesh, Centres(mesh.grid, mesh.layout)), to_triple(buoyancy_),
                                     unit_jumps_);
    });
    reserve_jumps();
  }

  void update_hydrostatics(const Instant& instant) override {
    const TimeLevels values = instant.of(temperature_.values);
    reference_ = reference(instant);
    with_dimensions(context_.mesh.dimensions, [&](auto d) {
      kernels::buoyancy_jumps<d.value>(cells(), values, reference_, unit_jumps_, own_.jumps);
    });
    kernels::close_jumps(faces(), own_.jumps, own_.wall_jumps);
    if (layers_.empty()) return;
    kernels::pick_excess(layers_.cells, values, reference_, own_.outflow_pressure);
    layers_.integrate(own_.outflow_pressure);
  }

  void add(RightHandSide& rhs) override { rhs.work.buoyancy_work += add_force(rhs); }

  void add_limits(Limits& limits) const override {
    const bool steady = context_.setup.time.steady;
    limits.acceleration += norm(buoyancy_) * (steady ? temperature_.scale : temperature_.reach(context_.scales.length));
  }

  void add_warnings(std::vector<Warning>& warnings) const override {
    if (!context_.boundaries.has_outflow || temperature_.boundaries->surroundings) return;
    warnings.push_back({"surroundings",
                        "the flow is buoyant and open, but no inflow or outflow gives the temperature of the "
                        "surroundings; they are taken to be as warm as the fluid inside. Give the outflows a "
                        "temperature"});
  }

 private:
  // In a closed domain it changes only the pressure. Between two openings it decides the draught.
  double reference(const Instant& instant) const {
    const std::optional<double>& surroundings = temperature_.boundaries->surroundings;
    if (context_.boundaries.has_outflow && surroundings) return *surroundings;
    const double mean = temperature_.mean;  // of the old level
    if (instant.is_present || context_.setup.time.steady) return mean;
    return mean + 0.5 * integral(context_.mesh, component(temperature_.values.next, 0), mean) / context_.mesh.volume;
  }

  const TransportedField& temperature_;
  Vec3 buoyancy_;
  double reference_ = 0;
  Vectors unit_jumps_;  // b . (x_R - x_L)
  OutflowLayers layers_;
};

}  // namespace

TermKind buoyancy() {
  return {[](const Case& setup, int dimensions) { return setup.physics.buoyancy() != Vec3{} ? 16.0 * dimensions : 0; },
          [](const TermContext& context) {
            if (context.setup.physics.buoyancy() == Vec3{}) return;
            context.state.velocity().terms.push_back(
                std::make_unique<Buoyancy>(context, *context.state.find(kTemperature)));
          }};
}

}  // namespace skewflow
