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
      Kokkos::fence();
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
    if (!layers_.empty()) weigh_outflows(values);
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

  const BoundarySite& site(std::size_t n) const {
    return context_.mesh.boundary.sites[context_.boundaries.outflows.faces[n].index];
  }

  void find_layers() {
    std::vector<Layer> own;
    std::vector<int> slots;
    for (const auto [index, opening] : context_.boundaries.outflows.faces) {
      own.push_back({opening, dot(buoyancy_, site(own.size()).cell_centre)});
      slots.push_back(context_.mesh.boundary.stencils[index].cell);
    }
    layers_ = gather_values(own, context_.mesh.ranks);
    std::sort(layers_.begin(), layers_.end());
    const double round_off = 1e-11 * norm(buoyancy_) * context_.scales.length;
    const auto same = [&](const Layer& a, const Layer& b) {
      return a.opening == b.opening && b.height - a.height <= round_off;
    };
    layers_.erase(std::unique(layers_.begin(), layers_.end(), same), layers_.end());
    for (const Layer& layer : own)
      layer_of_.push_back(static_cast<int>(std::upper_bound(layers_.begin(), layers_.end(), layer) - layers_.begin()) -
                          1);
    outflow_cells_ = to_device<int>("outflow cells", slots);
    outflow_values_ = new_array<Real>("outflow temperatures", slots.size());
    values_on_host_ = Kokkos::create_mirror_view(outflow_values_);
  }

  // The weight of the fluid at the outflows: each layer's mean temperature, integrated over the height.
  void weigh_outflows(const TimeLevels& temperature) {
    kernels::pick_midpoints(outflow_cells_, temperature, outflow_values_);
    Kokkos::deep_copy(values_on_host_, outflow_values_);
    Kokkos::fence();
    std::vector<double> sums(2 * layers_.size());  // of area, and of excess temperature times area
    for (std::size_t n = 0; n < layer_of_.size(); ++n) {
      const double area = context_.mesh.boundary.stencils[context_.boundaries.outflows.faces[n].index].size;
      sums[2 * layer_of_[n]] += area;
      sums[2 * layer_of_[n] + 1] += area * (values_on_host_(n) - reference_);
    }
    context_.mesh.ranks.sum(sums.data(), sums.size());
    const auto excess = [&](std::size_t layer) { return sums[2 * layer + 1] / sums[2 * layer]; };
    std::vector<double> pressure(layers_.size());
    for (std::size_t n = 1; n < layers_.size(); ++n) {
      if (layers_[n].opening != layers_[n - 1].opening) continue;
      pressure[n] = pressure[n - 1] + 0.5 * (excess(n - 1) + excess(n)) * (layers_[n].height - layers_[n - 1].height);
    }
    for (std::size_t n = 0; n < layer_of_.size(); ++n) {
      own_.outflow_pressure[n] =
          pressure[layer_of_[n]] + excess(layer_of_[n]) * dot(buoyancy_, site(n).centre - site(n).cell_centre);
    }
  }

  const TransportedField& temperature_;
  Vec3 buoyancy_;
  double reference_ = 0;
  Vectors unit_jumps_;         // b . (x_R - x_L)
  std::vector<Layer> layers_;  // of all ranks, sorted
  std::vector<int> layer_of_;
  Array<int> outflow_cells_;
  Scalars outflow_values_;
  Scalars::host_mirror_type values_on_host_;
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
