// The velocity at walls, slip walls, inflows and outflows.
#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"
#include "flow/state.hpp"
#include "kernels/boundary_fluxes.hpp"

namespace skewflow {
namespace {

constexpr double kLargestImbalance = 0.1;  // of all inflow; beyond it, more than discretisation error

class VelocityBoundaries final : public FieldBoundaries {
 public:
  VelocityBoundaries(const Case& setup, const Mesh& mesh, Boundaries& boundaries)
      : mesh_(mesh), boundaries_(boundaries), conditions_(setup.boundaries) {
    given = new_components<Real>("boundary velocities", boundaries.faces.count(), mesh.dimensions);
    on_host_ = Kokkos::create_mirror_view(given);
    lowest = highest = 0;
    for (const Boundary& condition : conditions_) {
      for (const Formula& formula : condition.velocity) varies_in_time = varies_in_time || formula.depends_on_time();
    }
  }

  void set_time(double time) override {
    if (!boundaries_.any || (is_set_ && !varies_in_time)) return;
    Totals<0, 2> largest;
    Kokkos::fence();
    mesh_.ranks.together([&] {
      for (int n = 0; n < boundaries_.faces.count(); ++n) {
        const BoundaryStencil& face = mesh_.boundary.stencils[n];
        const BoundarySite& site = mesh_.boundary.sites[n];
        Vec3 velocity{};
        for (int a = 0; a < mesh_.dimensions; ++a)
          velocity[a] = conditions_[site.face.boundary].velocity[a](site.centre, time);
        // A curved wall's velocity is not quite parallel to its flat faces.
        if (face.kind == FaceKind::kWall) velocity = velocity - dot(velocity, normal_of(face)) * normal_of(face);
        double crossings = 0;
        for (int m = 0; m < mesh_.dimensions; ++m) {
          on_host_(n, m) = velocity[m];
          if (m != face.axis || face.kind == FaceKind::kInflow)
            crossings += std::abs(dot(velocity, site.index_gradient[m]));
        }
        largest = {{std::max(largest[0], norm(velocity)), std::max(largest[1], crossings)}};
      }
    });
    largest = over_ranks(mesh_.ranks, largest);
    highest = largest[0];
    rate = largest[1];
    if (!boundaries_.has_outflow) balance_inflow(time);
    Kokkos::deep_copy(given, on_host_);
    is_set_ = true;
  }

  void fill_ghosts(const Vectors& field, Joins joins, const Vectors& values) const override {
    boundaries_.fill(field, joins, [&] {
      with_dimensions(mesh_.dimensions,
                      [&](auto d) { kernels::set_velocity_ghosts<d.value>(boundaries_.faces, values, field); });
    });
  }

  void add_fluxes(const State& state, const TransportedField& field, RightHandSide& rhs) const override {
    const Totals<3> totals = with_dimensions(mesh_.dimensions, [&](auto d) {
      return kernels::add_boundary_stresses<d.value>(boundaries_.faces, field.values, field.diffused, state.flux,
                                                     state.pressure, field.spec.diffusivity,
                                                     boundaries_.outflows.drive_the_flow, rhs.direction, rhs.source);
    });
    rhs.work.wall_work += totals[kernels::kBoundaryWork];
    rhs.work.viscous_dissipation += totals[kernels::kBoundaryDissipation];
    rhs.force_along_direction += totals[kernels::kBoundaryForce];
  }

  double dirichlet_share(int n, std::optional<int> component) const override {
    const BoundaryStencil& face = mesh_.boundary.stencils[n];
    if (face.kind == FaceKind::kSlip && component) return kernels::held_share(face, *component);
    return face.kind == FaceKind::kOutflow ? 0 : 1;
  }

 private:
  double outward_speed(int n) const {
    double speed = 0;
    for (int a = 0; a < mesh_.dimensions; ++a) speed += on_host_(n, a) * mesh_.boundary.stencils[n].normal[a];
    return speed;
  }

  // Without an outflow the given fluxes must add up to zero exactly. Each face gives up its share of the excess.
  void balance_inflow(double time) {
    Totals<3> flux;  // net, unsigned, and the scale of round-off
    for (int n = 0; n < boundaries_.faces.count(); ++n) {
      const BoundaryStencil& face = mesh_.boundary.stencils[n];
      if (face.kind != FaceKind::kInflow) continue;
      flux[0] += face.size * outward_speed(n);
      flux[1] += face.size * std::abs(outward_speed(n));
      flux[2] += face.size * highest;
    }
    flux = over_ranks(mesh_.ranks, flux);
    if (flux[1] == 0) return;
    if (std::abs(flux[0]) > kLargestImbalance * flux[1] + 1e-10 * flux[2]) {
      throw InputError(
          fmt::format("at t = {:g} the inflow boundaries bring a net flow rate of {:g} that has no way out; "
                      "add a boundary of type outflow",
                      time, -flux[0]));
    }
    for (int n = 0; n < boundaries_.faces.count(); ++n) {
      const BoundaryStencil& face = mesh_.boundary.stencils[n];
      if (face.kind != FaceKind::kInflow) continue;
      const double excess = flux[0] / flux[1] * std::abs(outward_speed(n));
      for (int a = 0; a < mesh_.dimensions; ++a) on_host_(n, a) -= excess * face.normal[a];
    }
  }

  const Mesh& mesh_;
  Boundaries& boundaries_;
  std::vector<Boundary> conditions_;
  Vectors::host_mirror_type on_host_;
  bool is_set_ = false;
};

}  // namespace

std::unique_ptr<FieldBoundaries> velocity_boundaries(const Case& setup, const Mesh& mesh, Boundaries& boundaries) {
  return std::make_unique<VelocityBoundaries>(setup, mesh, boundaries);
}

}  // namespace skewflow
