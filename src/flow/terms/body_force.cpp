// physics.force and physics.pressure_gradient.
#include <algorithm>

#include "base/errors.hpp"
#include "flow/terms/hydrostatic_term.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

// Gauss-Legendre points on [0, 1]. A force that changes in time is integrated anew in each step, so it gets fewer.
using Quadrature = std::vector<std::pair<double, double>>;
Quadrature gauss_points(bool few) {
  if (few) return {{0.21132486540518713, 0.5}, {0.7886751345948129, 0.5}};
  return {{0.06943184420297371, 0.17392742256872692},
          {0.33000947820757187, 0.32607257743127305},
          {0.6699905217924281, 0.32607257743127305},
          {0.9305681557970262, 0.17392742256872692}};
}

constexpr int kOutflowSegments = 8;
constexpr double kLargestCirculation = 1e-7;  // of a gradient, relative to force times length

// The part of a uniform force that lies along periodic directions has no single-valued potential. It goes straight to
// the residual kernel, where it keeps a uniform stream uniform on any grid. All else acts through jumps.
class BodyForce final : public HydrostaticTerm {
 public:
  explicit BodyForce(const TermContext& context) : HydrostaticTerm(context), force_(context.setup.physics.force) {
    bool has_potential = false;
    for (int a = 0; a < context.mesh.dimensions; ++a) {
      varies_in_time_ = varies_in_time_ || force_[a].depends_on_time();
      if (force_[a].depends_on_space()) {
        varying_.push_back(a);
      } else if (!force_[a].is_zero()) {
        has_potential = has_potential || norm(closed_part(unit_vector(a))) > 1e-12;
      }
    }
    quadrature_ = gauss_points(varies_in_time_);
    if (has_potential || !varying_.empty()) {
      reserve_jumps();
      centres_.emplace(context.mesh.grid, context.mesh.layout);
      if (varying_.empty()) device_centres_ = to_device(context.mesh, *centres_);
      if (varying_.empty()) centres_.reset();
    }
    set_time(0);
    if (varies_in_time_) return;
    centres_.reset();
    device_centres_ = {};
  }

  void update_hydrostatics(const Instant& instant) override {
    // Output needs the jumps only within the wall cells. The last step's are good enough for that, and far cheaper.
    const bool is_recent = instant.is_present && centres_ && is_from_a_step_;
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
    double largest = 0;
    if (centres_) {
      largest = integrate_jumps(*centres_, time);
    } else if (adds_to_source()) {
      with_dimensions(context_.mesh.dimensions, [&](auto d) {
        kernels::linear_jumps<d.value>(cells(), device_centres_, to_triple(closed_), own_.jumps);
      });
    }
    largest_ = norm(uniform_) + largest;
    if (adds_to_source()) {
      kernels::close_jumps(faces(), own_.jumps, own_.wall_jumps);
      integrate_along_outflows(time);
    }
    time_ = time;
  }

  // Of the components that vary in space. The second half of the way lies `shift` away, across a periodic side.
  double line_integral(const Vec3& from, const Vec3& to, double time, const Vec3& shift = {}) const {
    const Vec3 way = to - from;
    const double negligible = 1e-14 * norm(way);
    double sum = 0;
    for (const int a : varying_) {
      if (std::abs(way[a]) <= negligible) continue;
      for (const auto& [at, weight] : quadrature_)
        sum += weight * way[a] * force_[a](from + at * way - (at > 0.5 ? shift : Vec3{}), time);
    }
    return sum;
  }

  // Returns the largest force.
  double integrate_jumps(const Centres& centres, double time) {
    const Layout& layout = context_.mesh.layout;
    const Walk walk(layout.topology);
    if (jumps_on_host_.size() == 0) jumps_on_host_ = Kokkos::create_mirror_view(own_.jumps);
    double largest = 0;
    Kokkos::fence();
    layout.ranks.together([&] {
      for (int m = 0; m < layout.dimensions(); ++m) {
        layout.for_each_face(m, [&](int p, const Index3& face, int slot) {
          const int block = layout.patches[p].block;
          const Side side{m, face[m] == layout.topology.blocks[block][m]};
          const Vec3 low = centres[slot - layout.cells[p].stride[m]];
          const Vec3 own = side.high ? low : centres[slot];
          const Vec3 other = side.high ? centres[slot] : low;
          std::optional<Position> beyond = Position{};
          if (side.high || face[m] == 0) beyond = walk.step({block, moved(face, m, side.high ? -1 : 0)}, side);
          const double outward = beyond ? line_integral(own, other, time, beyond->shift)
                                        : 2 * line_integral(own, 0.5 * (own + other), time);
          jumps_on_host_(slot, m) = side.outward() * outward + dot(closed_, centres[slot] - low);
          largest = std::max(largest, std::abs(outward) / norm(other - own));
        });
      }
    });
    Kokkos::deep_copy(own_.jumps, jumps_on_host_);
    if (!varies_in_time_) jumps_on_host_ = {};
    return layout.ranks.max(largest);
  }

  // A force that varies in space has a pressure along an opening only if it is a gradient: a detour through the cells
  // must give the same integral.
  void integrate_along_outflows(double time) {
    const Outflows& outflows = context_.boundaries.outflows;
    const auto long_integral = [&](const Vec3& from, const Vec3& to) {
      const Vec3 step = (1.0 / kOutflowSegments) * (to - from);
      double sum = 0;
      for (double n = 0; n < kOutflowSegments; ++n) sum += line_integral(from + n * step, from + (n + 1) * step, time);
      return sum;
    };
    std::vector<double> circulation(outflows.opening_points.size());
    for (std::size_t n = 0; n < outflows.faces.size(); ++n) {
      const BoundarySite& site = context_.mesh.boundary.sites[outflows.faces[n].index];
      const Vec3& start = outflows.opening_points[outflows.faces[n].opening];
      double& worst = circulation[outflows.faces[n].opening];
      try {
        own_.outflow_pressure[n] = long_integral(start, site.centre);
        const double detour = long_integral(start, site.cell_centre) + long_integral(site.cell_centre, site.centre);
        worst = std::max(worst, std::abs(own_.outflow_pressure[n] - detour));
      } catch (const InputError&) {  // the straight line has left the domain, and the formula has no value there
        worst = HUGE_VAL;
      }
    }
    if (!circulation.empty()) context_.mesh.ranks.max(circulation.data(), circulation.size());
    for (std::size_t n = 0; n < outflows.faces.size(); ++n) {
      const auto [index, opening] = outflows.faces[n];
      if (circulation[opening] > kLargestCirculation * largest_ * context_.scales.length) own_.outflow_pressure[n] = 0;
      own_.outflow_pressure[n] += dot(closed_, context_.mesh.boundary.sites[index].centre);
    }
  }

  VectorFormula force_;
  std::vector<int> varying_;  // the components that depend on the place
  bool varies_in_time_ = false;
  Quadrature quadrature_;
  std::optional<Centres> centres_;  // these three are kept for a force that varies in time
  Vectors device_centres_;
  Vectors::host_mirror_type jumps_on_host_;

  double time_ = 0;
  bool is_from_a_step_ = false;
  Vec3 uniform_{};
  Vec3 closed_{};  // the part of `uniform_` that acts through jumps
  double largest_ = 0;
};

bool has_force(const Physics& physics) {
  return !std::all_of(physics.force.begin(), physics.force.end(), std::mem_fn(&Formula::is_zero));
}

}  // namespace

TermKind body_force() {
  return {[](const Case& setup, int dimensions) { return has_force(setup.physics) ? 16.0 * dimensions : 0; },
          [](const TermContext& context) {
            if (!has_force(context.setup.physics) && context.setup.physics.pressure_gradient == Vec3{}) return;
            context.state.velocity().terms.push_back(std::make_unique<BodyForce>(context));
          }};
}

}  // namespace skewflow
