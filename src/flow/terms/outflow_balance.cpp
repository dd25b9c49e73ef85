// The pressure along outflows that balances the Coriolis force and a force that reads the flow. A uniform one would let
// a rotating or layered stream fall sideways as it leaves.
#include <fmt/format.h>

#include "flow/terms/flow_formula.hpp"
#include "flow/terms/outflow_layers.hpp"
#include "grid/checks/boundary_flow.hpp"

namespace skewflow {
namespace {

// One component of a force.
class OutflowBalance final : public Term {
 public:
  OutflowBalance(const TermContext& context, OutflowLayers layers, FlowFormula force)
      : outflows_(context.boundaries.outflows),
        layers_(std::move(layers)),
        force_(std::move(force)),
        pressure_(new_array<Real>("balancing outflow pressure", outflows_.faces.size())) {}

  void update_hydrostatics(const Instant& instant) override {
    force_.evaluate(layers_.cells, {instant.time, 0, instant.is_present ? 1 : 0.5}, pressure_);
    layers_.integrate(pressure_);
    outflows_.add_hydrostatic_pressure(pressure_);
  }

  void add(RightHandSide& /*rhs*/) override {}
  bool adds_to_source() const override { return false; }

 private:
  const Outflows& outflows_;
  OutflowLayers layers_;
  FlowFormula force_;
  Scalars pressure_;
};

// Component a of -2 rotation x u
Formula coriolis_force(const Vec3& rotation, int a) {
  const int b = (a + 1) % 3;
  const int c = (a + 2) % 3;
  if (rotation[b] == 0 && rotation[c] == 0) return {};
  return {fmt::format("2*(({})*{} - ({})*{})", rotation[c], "uvw"[b], rotation[b], "uvw"[c]),
          Formula::Variables::kFlow,
          {},
          "physics.rotation",
          {{}, {}, {"u", "v", "w"}}};
}

// A component that reads only itself is a drag or a sponge, whose value at rest is no load on the stream.
bool pushes_stream(const ComponentSource& force) {
  return !force.formula.is_zero() && force.formula.fields() != std::vector{force.component};
}

// The pressure must be periodic wherever the grid is.
bool pressure_may_rise_along(const Vec3& direction, const Mesh& mesh) {
  return norm(across_periodic_directions(mesh.layout.topology, direction) - direction) < 1e-9 &&
         !(mesh.turn && norm(mesh.turn->across(direction)) > 1e-9);
}

Components<double> centres_of_outflow_cells(const TermContext& context) {
  const std::vector<Outflows::Face>& faces = context.boundaries.outflows.faces;
  std::vector<double> coordinates;
  for (int a = 0; a < 3; ++a) {
    for (const Outflows::Face& face : faces)
      coordinates.push_back(context.mesh.boundary.sites[face.index].cell_centre[a]);
  }
  Components<double> centres = new_components<double>("outflow centres", static_cast<int>(faces.size()), 3);
  upload(coordinates, flattened(centres));
  return centres;
}

void add_outflow_balance(const TermContext& context) {
  if (!context.boundaries.has_outflow) return;
  const Physics& physics = context.setup.physics;
  TransportedField& velocity = context.state.velocity();
  for (int a = 0; a < velocity.components(); ++a) {
    if (!pressure_may_rise_along(unit_vector(a), context.mesh)) continue;
    for (const Formula& formula :
         {coriolis_force(physics.rotation, a), reads_flow(physics.force) ? physics.force[a] : Formula()}) {
      const ComponentSource force{velocity.spec.components[a], formula};
      if (!pushes_stream(force)) continue;
      OutflowLayers layers(context, unit_vector(a));
      if (layers.empty()) return;
      velocity.terms.push_back(std::make_unique<OutflowBalance>(
          context, std::move(layers), FlowFormula::at_rest(force, context.state, centres_of_outflow_cells(context))));
    }
  }
}

}  // namespace

TermKind outflow_balance() {
  return {[](const Case&, int) { return 0.0; }, add_outflow_balance};
}

}  // namespace skewflow
