// The velocity at walls, slip walls, inflows and outflows.
#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"
#include "flow/boundaries/turbulent_inflow.hpp"
#include "flow/state.hpp"
#include "kernels/boundary_fluxes.hpp"

namespace skewflow {
namespace {

constexpr double kLargestImbalance = 0.1;  // of all inflow; beyond it, more than discretisation error

class VelocityBoundaries final : public FieldBoundaries {
 public:
  VelocityBoundaries(const Case& setup, const Mesh& mesh, Boundaries& boundaries, const TimeLevels& velocity)
      : mesh_(mesh), boundaries_(boundaries) {
    given = new_components<Real>("boundary velocities", boundaries.faces.count(), mesh.dimensions);
    lowest = highest = 0;
    for (int a = 0; a < mesh.dimensions; ++a) {
      std::vector<std::optional<Formula>> formulas;
      for (const Boundary& condition : setup.boundaries) {
        const bool moves =
            condition.turbulence || condition.recycle ||
            !std::all_of(condition.velocity.begin(), condition.velocity.end(), std::mem_fn(&Formula::is_zero));
        formulas.push_back(moves ? std::optional(condition.velocity[a]) : std::nullopt);
      }
      varies_in_time |= components_.emplace_back(mesh, boundaries.faces, boundaries.faces_of, formulas).vary_in_time();
    }
    for (int b = 0; b < static_cast<int>(setup.boundaries.size()); ++b) {
      const Boundary& inflow = setup.boundaries[b];
      if (inflow.recycle) turbulators_.push_back(recycled_inflow(inflow, b, mesh, boundaries, velocity));
      if (inflow.turbulence) turbulators_.push_back(synthetic_inflow(inflow, b, mesh, boundaries));
    }
    varies_in_time |= !turbulators_.empty();
  }

  void set_time(double time) override {
    if (!boundaries_.any || (is_set_ && !varies_in_time)) return;
    for (int a = 0; a < mesh_.dimensions; ++a) components_[a].evaluate(time, component(given, a));
    for (const InflowTurbulator& turbulator : turbulators_) turbulator(time, given);
    const Totals<3, 2> totals = over_ranks(mesh_.ranks, kernels::measure_velocities(boundaries_.faces, given));
    if (!std::isfinite(totals[kernels::kLargestSpeed])) {
      for (const FaceFormulas& formulas : components_) formulas.totals();  // throws
    }
    highest = totals[kernels::kLargestSpeed];
    rate = totals[kernels::kLargestCrossings];
    if (!boundaries_.has_outflow) balance_inflow(totals, time);
    is_set_ = true;
  }

  void fill_ghosts(const Vectors& field, Joins joins, const Vectors& values) const override {
    boundaries_.fill(field, joins, [&] {
      with_dimensions(mesh_.dimensions,
                      [&](auto d) { kernels::set_velocity_ghosts<d.value>(boundaries_.faces, values, field); });
    });
  }

  void add_fluxes(const State& state, const TransportedField& field, RightHandSide& rhs) const override {
    const Pending<Totals<3>> totals = with_dimensions(mesh_.dimensions, [&](auto d) {
      return kernels::add_boundary_stresses<d.value>(boundaries_.faces, field.values, field.diffused, state.flux,
                                                     state.pressure, boundaries_.outflows.level, boundaries_.wall_law,
                                                     boundaries_.outflows.drive_the_flow, rhs.direction, rhs.source);
    });
    rhs.work.wall_work += totals.only<kernels::kBoundaryWork>();
    rhs.work.viscous_dissipation += totals.only<kernels::kBoundaryDissipation>();
    rhs.force_along_direction += totals.only<kernels::kBoundaryForce>();
  }

  double dirichlet_share(int n) const override { return mesh_.boundary.stencils[n].kind == FaceKind::kOutflow ? 0 : 1; }

 private:
  // Without an outflow the given fluxes must add up to zero exactly. Each face gives up its share of the excess.
  void balance_inflow(const Totals<3, 2>& totals, double time) {
    const double net = totals[kernels::kNetOutflow];
    const double unsigned_flow = totals[kernels::kUnsignedFlow];
    if (unsigned_flow == 0) return;
    if (std::abs(net) >
        kLargestImbalance * unsigned_flow + (kIsSingle ? 1e-6 : 1e-10) * totals[kernels::kInflowArea] * highest) {
      throw InputError(
          fmt::format("at t = {:g} the inflow boundaries bring a net flow rate of {:g} that has no way out; "
                      "add a boundary of type outflow",
                      time, -net));
    }
    kernels::balance_inflow(boundaries_.faces, net / unsigned_flow, given);
  }

  const Mesh& mesh_;
  Boundaries& boundaries_;
  std::vector<FaceFormulas> components_;
  std::vector<InflowTurbulator> turbulators_;
  bool is_set_ = false;
};

}  // namespace

std::unique_ptr<FieldBoundaries> velocity_boundaries(const Case& setup, const Mesh& mesh, Boundaries& boundaries,
                                                     const TimeLevels& velocity) {
  return std::make_unique<VelocityBoundaries>(setup, mesh, boundaries, velocity);
}

}  // namespace skewflow
