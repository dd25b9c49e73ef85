// Boussinesq buoyancy: the force b (T - reference), with b = -Ra / (Re^2 Pr) gravity.
#include <algorithm>

#include "flow/terms/hydrostatic_term.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

class Buoyancy final : public HydrostaticTerm {
 public:
  Buoyancy(const TermContext& context, const TransportedField& temperature)
      : HydrostaticTerm(context),
        temperature_(temperature),
        buoyancy_(context.setup.physics.buoyancy()),
        unit_jumps_(context.mesh.vectors("buoyancy jumps")) {
    const Mesh& mesh = context.mesh;
    with_dimensions(mesh.dimensions, [&](auto d) {
      kernels::linear_jumps<d.value>(cells(), to_device(mesh, Centres(mesh.grid, mesh.layout)), to_triple(buoyancy_),
                                     unit_jumps_);
    });
    reserve_jumps();
    find_layers();
  }

  void update_hydrostatics(const Instant& instant) override {
    const TimeLevels values = instant.of(temperature_.values);
    reference_ = reference(instant);
    with_dimensions(context_.mesh.dimensions, [&](auto d) {
      kernels::buoyancy_jumps<d.value>(cells(), values, reference_, unit_jumps_, own_.jumps);
    });
    kernels::close_jumps(faces(), own_.jumps, own_.wall_jumps);
    if (layer_rise_.size() > 0) weigh_outflows(values);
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
  // The outflow faces of one opening whose cells lie at one height b . x
  struct Layer {
    int opening = 0;
    double height = 0;
    bool operator<(const Layer& other) const {
      return std::pair(opening, height) < std::pair(other.opening, other.height);
    }
  };

  // In a closed domain it changes only the pressure. Between two openings it decides the draught.
  double reference(const Instant& instant) const {
    const std::optional<double>& surroundings = temperature_.boundaries->surroundings;
    if (context_.boundaries.has_outflow && surroundings) return *surroundings;
    const double mean = temperature_.mean;  // of the old level
    if (instant.is_present || context_.setup.time.steady) return mean;
    return mean + 0.5 * integral(context_.mesh, component(temperature_.values.next, 0), mean) / context_.mesh.volume;
  }

  void find_layers() {
    const Outflows& outflows = context_.boundaries.outflows;
    std::vector<Layer> own;
    std::vector<int> slots;
    std::vector<double> face_rise;
    for (const auto [index, opening] : outflows.faces) {
      const BoundarySite& site = context_.mesh.boundary.sites[index];
      own.push_back({opening, dot(buoyancy_, site.cell_centre)});
      slots.push_back(context_.mesh.boundary.stencils[index].cell);
      face_rise.push_back(dot(buoyancy_, site.centre - site.cell_centre));
    }
    std::vector<Layer> layers = gather_values(own, context_.mesh.ranks);
    std::sort(layers.begin(), layers.end());
    const double round_off = 1e-11 * norm(buoyancy_) * context_.scales.length;
    const auto same = [&](const Layer& a, const Layer& b) {
      return a.opening == b.opening && b.height - a.height <= round_off;
    };
    layers.erase(std::unique(layers.begin(), layers.end(), same), layers.end());
    std::vector<int> layer_of(own.size());
    for (std::size_t n = 0; n < own.size(); ++n)
      layer_of[n] = static_cast<int>(std::upper_bound(layers.begin(), layers.end(), own[n]) - layers.begin()) - 1;
    std::vector<double> layer_rise(layers.size());
    for (std::size_t n = 1; n < layers.size(); ++n)
      layer_rise[n] = layers[n].opening == layers[n - 1].opening ? layers[n].height - layers[n - 1].height : 0;

    layers_ = GroupMeans(layer_of, outflows.areas(), static_cast<int>(layers.size()), context_.mesh.ranks);
    outflow_cells_ = to_device<int>("outflow cells", slots);
    face_rise_ = to_device<Real>("rise to the faces", face_rise);
    layer_rise_ = to_device<double>("rise of the layers", layer_rise);
    layer_pressure_ = new_array<double>("pressure of the layers", layers.size());
  }

  // The weight of the fluid at the outflows: each layer's mean temperature, integrated over the height.
  void weigh_outflows(const TimeLevels& temperature) {
    const Scalars& on_faces = own_.outflow_pressure;
    kernels::pick_excess(outflow_cells_, temperature, reference_, on_faces);
    const Array<double>& excess = layers_.of(on_faces);
    kernels::integrate_layers(layer_rise_, excess, layer_pressure_);
    kernels::layers_to_faces(layers_.group_of, face_rise_, excess, layer_pressure_, on_faces);
    context_.boundaries.outflows.centre(on_faces);
  }

  const TransportedField& temperature_;
  Vec3 buoyancy_;
  double reference_ = 0;
  Vectors unit_jumps_;  // b . (x_R - x_L)
  GroupMeans layers_;   // of all ranks, sorted
  Array<int> outflow_cells_;
  Scalars face_rise_;
  Array<double> layer_rise_, layer_pressure_;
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
