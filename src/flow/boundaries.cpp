#include "flow/boundaries.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/errors.hpp"

namespace skewflow {
namespace {

constexpr double kLargestImbalance = 0.1;  // of all inflow; beyond it, more than discretisation error

bool varies_in_time(const Boundary& boundary) {
  return std::any_of(boundary.velocity.begin(), boundary.velocity.end(),
                     [](const Formula& f) { return f.depends_on_time(); }) ||
         (boundary.temperature && boundary.temperature->depends_on_time()) ||
         (boundary.heat_flux && boundary.heat_flux->depends_on_time());
}

}  // namespace

Boundaries::Boundaries(const Case& setup, const Mesh& mesh)
    : faces{to_device<BoundaryStencil>("boundary stencils", mesh.boundary.stencils),
            to_device<int>("boundary cells", mesh.boundary.first_of_cell),
            new_components<double>("boundary values", mesh.boundary.stencils.size(), kernels::kGivenHeat + 1)},
      any(!setup.boundaries.empty()),
      has_outflow(std::any_of(setup.boundaries.begin(), setup.boundaries.end(),
                              [](const Boundary& b) { return b.type == BoundaryType::kOutflow; })),
      extrapolated_pressure(setup.scheme.wall_pressure == WallPressure::kExtrapolated),
      mesh_(mesh),
      conditions_(setup.boundaries),
      varies_in_time_(std::any_of(conditions_.begin(), conditions_.end(), varies_in_time)),
      given_(Kokkos::create_mirror_view(faces.given)),
      stencil_halo_(mesh.layout, kFaceGhosts | (mesh.skewed ? kEdgeGhosts : 0U), mesh.direct_mpi, mesh.dimensions),
      boundary_edges_(mesh.layout, kBoundaryEdges, mesh.direct_mpi, mesh.dimensions),
      pressure_halo_(mesh.layout, kFaceGhosts | kSecondLayer, mesh.direct_mpi) {}

void Boundaries::set_time(double time) {
  if (!any || (up_to_date_ && !varies_in_time_)) return;
  Totals<0, 2> largest;
  Kokkos::fence();
  mesh_.ranks.together([&] {
    for (int n = 0; n < faces.count(); ++n) {
      const BoundaryStencil& face = mesh_.boundary.stencils[n];
      const BoundarySite& site = mesh_.boundary.sites[n];
      const Boundary& condition = conditions_[site.face.boundary];
      Vec3 velocity{};
      for (int a = 0; a < mesh_.dimensions; ++a) velocity[a] = condition.velocity[a](site.centre, time);
      // A curved wall's velocity is not quite parallel to its flat faces.
      if (face.kind == FaceKind::kWall) velocity = velocity - dot(velocity, normal_of(face)) * normal_of(face);
      for (int a = 0; a < 3; ++a) given_(n, a) = velocity[a];
      const std::optional<Formula>& heat = condition.temperature ? condition.temperature : condition.heat_flux;
      given_(n, kernels::kGivenHeat) = heat ? (*heat)(site.centre, time) : 0;

      double crossings = 0;
      for (int m = 0; m < mesh_.dimensions; ++m) {
        if (m != face.axis || face.kind == FaceKind::kInflow)
          crossings += std::abs(dot(velocity, site.index_gradient[m]));
      }
      largest = {{std::max(largest[0], norm(velocity)), std::max(largest[1], crossings)}};
    }
  });
  largest = over_ranks(mesh_.ranks, largest);
  speed = largest[0];
  rate = largest[1];
  if (!has_outflow) balance_inflow(time);
  Kokkos::deep_copy(faces.given, given_);
  up_to_date_ = true;
}

// Without an outflow the given fluxes must add up to zero exactly. Each face gives up its share of the excess.
void Boundaries::balance_inflow(double time) {
  const auto outward_speed = [&](int n) {
    return dot({given_(n, 0), given_(n, 1), given_(n, 2)}, normal_of(mesh_.boundary.stencils[n]));
  };
  Totals<3> flux;  // net, unsigned, and the scale of round-off
  for (int n = 0; n < faces.count(); ++n) {
    const BoundaryStencil& face = mesh_.boundary.stencils[n];
    if (face.kind != FaceKind::kInflow) continue;
    flux[0] += face.size * outward_speed(n);
    flux[1] += face.size * std::abs(outward_speed(n));
    flux[2] += face.size * speed;
  }
  flux = over_ranks(mesh_.ranks, flux);
  if (flux[1] == 0) return;
  if (std::abs(flux[0]) > kLargestImbalance * flux[1] + 1e-10 * flux[2]) {
    throw InputError(
        fmt::format("at t = {:g} the inflow boundaries bring a net flow rate of {:g} that has no way out; "
                    "add a boundary of type outflow",
                    time, -flux[0]));
  }
  for (int n = 0; n < faces.count(); ++n) {
    const BoundaryStencil& face = mesh_.boundary.stencils[n];
    if (face.kind != FaceKind::kInflow) continue;
    const double excess = flux[0] / flux[1] * std::abs(outward_speed(n));
    for (int a = 0; a < 3; ++a) given_(n, a) -= excess * face.normal[a];
  }
}

void Boundaries::set_homogeneous() {
  Kokkos::deep_copy(faces.given, 0.0);
  up_to_date_ = false;
}

std::array<double, 3> Boundaries::heat_range(double mean) const {
  std::array<double, 3> range{-HUGE_VAL, -HUGE_VAL, 0};
  for (int n = 0; n < faces.count(); ++n) {
    const double given = given_(n, kernels::kGivenHeat);
    if (mesh_.boundary.stencils[n].fixed_temperature) {
      range = {std::max(range[0], given - mean), std::max(range[1], mean - given), range[2]};
    } else {
      range[2] = std::max(range[2], std::abs(given));
    }
  }
  mesh_.ranks.max(range.data(), range.size());
  return range;
}

// A boundary's ghosts depend on neighbours along it, and the neighbouring patch's cross terms on those ghosts.
void Boundaries::fill_velocity(const Vectors& velocity, Joins joins) {
  if (joins == Joins::kStale) stencil_halo_.exchange(velocity);
  with_dimensions(mesh_.dimensions, [&](auto d) { kernels::set_velocity_ghosts<d.value>(faces, velocity); });
  if (any && mesh_.skewed) boundary_edges_.exchange(velocity);
}

void Boundaries::fill_temperature(const Vectors& temperature, Joins joins) {
  if (joins == Joins::kStale) stencil_halo_.exchange(temperature);
  kernels::set_temperature_ghosts(faces, temperature);
  if (any && mesh_.skewed) boundary_edges_.exchange(temperature);
}

void Boundaries::fill_pressure(const Scalars& pressure, Joins joins) {
  if (joins == Joins::kStale) pressure_halo_.exchange(pressure);
  kernels::set_pressure_ghosts(faces, extrapolated_pressure, pressure);
}

}  // namespace skewflow
