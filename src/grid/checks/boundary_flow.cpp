#include "grid/checks/boundary_flow.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "base/errors.hpp"
#include "grid/faces.hpp"

namespace skewflow {
namespace {

// What a velocity typed with a few digits may miss by, relative to its size.
constexpr double kWallSlack = 1e-2;
constexpr double kInflowSlack = 1e-3;
constexpr double kDirectionSlack = 1e-4;
constexpr double kNegligible = 1e-10;

Vec3 velocity_at(const Boundary& boundary, const Vec3& point, double time) {
  return {boundary.velocity[0](point, time), boundary.velocity[1](point, time), boundary.velocity[2](point, time)};
}

bool moves(const Boundary& boundary, BoundaryType type) {
  const VectorFormula& velocity = boundary.velocity;
  return boundary.type == type && !(velocity[0].is_zero() && velocity[1].is_zero() && velocity[2].is_zero());
}

// Zero, and for velocities that change some later times, off any simple period.
std::vector<double> times_to_check(const Case& setup) {
  bool changes = false;
  for (const Boundary& boundary : setup.boundaries) {
    for (const Formula& component : boundary.velocity) changes |= component.depends_on_time();
  }
  if (!changes || setup.time.steady) return {0};
  return {0, 0.0137 * setup.time.end, 0.419 * setup.time.end, setup.time.end};
}

// Visits this rank's faces of the boundaries of one type that have a velocity.
void for_each_moving_face(const Case& setup, const Grid& grid, BoundaryType type, const FaceVisitor& visit) {
  const std::vector<Boundary>& all = setup.boundaries;
  if (std::none_of(all.begin(), all.end(), [&](const Boundary& boundary) { return moves(boundary, type); })) return;
  for_each_boundary_face(grid, [&](int block, const BoundaryFace& face, const CellGeometry& geometry) {
    if (moves(all[face.boundary], type)) visit(block, face, geometry);
  });
}

// The largest angle to a neighbouring facet, which bounds that between a facet and the curved wall.
double facet_angle(const BoundaryFace& face, const CellGeometry& geometry) {
  const Box cells = geometry.node_box.grown(0, -1, geometry.dimensions);
  double angle = 0;
  for (int number = 0; number < 2 * geometry.dimensions; ++number) {
    const Index3 next = beyond(face.cell, side_at(number));
    if (!cells.contains(next)) continue;
    angle = std::max(
        angle, angle_between(outward_area(geometry, face.cell, face.side), outward_area(geometry, next, face.side)));
  }
  return angle;
}

void check_walls(const Case& setup, const Grid& grid, double time, const Communicator& ranks) {
  std::vector<double> speeds(setup.boundaries.size());
  ranks.together([&] {
    for_each_moving_face(
        setup, grid, BoundaryType::kWall, [&](int, const BoundaryFace& face, const CellGeometry& geometry) {
          const Vec3 velocity =
              velocity_at(setup.boundaries[face.boundary], face_centre(geometry, face.cell, face.side), time);
          speeds[face.boundary] = std::max(speeds[face.boundary], norm(velocity));
        });
  });
  ranks.max(speeds.data(), speeds.size());
  const FaceVisitor check = [&](int block, const BoundaryFace& face, const CellGeometry& geometry) {
    const Boundary& wall = setup.boundaries[face.boundary];
    const Vec3 centre = face_centre(geometry, face.cell, face.side);
    const Vec3 area = outward_area(geometry, face.cell, face.side);
    const Vec3 velocity = velocity_at(wall, centre, time);
    const double allowed = (kWallSlack + 0.5 * facet_angle(face, geometry)) * speeds[face.boundary] + kNegligible;
    if (std::abs(dot(velocity, area)) <= allowed * norm(area)) return;
    throw InputError(fmt::format(
        "{}: wall '{}' moves through itself: at {} ({}) and t = {:.6g} its velocity {} has a normal component of "
        "{:.3g}. Make the velocity tangential, or use `type: inflow`.",
        wall.place, wall.name, point_text(centre, grid.dimensions()), grid.describe(block, face.cell), time,
        point_text(velocity, grid.dimensions()), std::abs(dot(velocity, area)) / norm(area)));
  };
  ranks.together([&] { for_each_moving_face(setup, grid, BoundaryType::kWall, check); });
}

void check_balance(const Case& setup, const Grid& grid, double time, const Communicator& ranks) {
  std::array<double, 2> sums{};
  double& net_inflow = sums[0];
  double& allowed = sums[1];
  const FaceVisitor add = [&](int, const BoundaryFace& face, const CellGeometry& geometry) {
    const Vec3 centre = face_centre(geometry, face.cell, face.side);
    const Vec3 area = outward_area(geometry, face.cell, face.side);
    const auto outflow_at = [&](const Vec3& point) {
      return dot(velocity_at(setup.boundaries[face.boundary], point, time), area);
    };
    // The error of the midpoint rule is 4/3 of its difference from the mean of the points halfway to the corners.
    const Box corners = side_nodes(box_of(face.cell), face.side, grid.dimensions());
    double finer = 0;
    for_each_index(corners, [&](const Index3& node) { finer += outflow_at(0.5 * (centre + geometry.node(node))); });
    finer /= static_cast<double>(corners.count());
    const double outflow = outflow_at(centre);
    net_inflow -= outflow;
    allowed += 3 * std::abs(finer - outflow) + kInflowSlack * std::abs(outflow) + kNegligible * norm(area);
  };
  ranks.together([&] { for_each_moving_face(setup, grid, BoundaryType::kInflow, add); });
  ranks.sum(sums.data(), sums.size());
  if (std::abs(net_inflow) <= allowed) return;
  const Boundary& inflow =
      *std::find_if(setup.boundaries.begin(), setup.boundaries.end(),
                    [](const Boundary& boundary) { return moves(boundary, BoundaryType::kInflow); });
  throw InputError(fmt::format(
      "{}: the inflow has no way out: at t = {:.6g} the net flow rate into the domain is {:.6g}, and no boundary is an "
      "outflow. Add one with `type: outflow`, or balance the velocities.",
      inflow.place, time, net_inflow));
}

// What is left of a vector without its parts along orthonormal directions.
Vec3 remainder(Vec3 vector, const std::vector<Vec3>& directions) {
  for (const Vec3& direction : directions) vector = vector - dot(vector, direction) * direction;
  return vector;
}

void check_direction(const Case& setup, const Grid& grid, const char* key, const Vec3& vector) {
  if (norm(across_periodic_directions(grid.topology(), vector)) <= kDirectionSlack * norm(vector)) return;
  throw InputError(
      fmt::format("{}: physics.{}: the grid is not periodic along {}, so it can drive no flow. Add that direction to "
                  "`grid.periodic`, or use an inflow and an outflow.",
                  setup.file.string(), key, point_text(vector, grid.dimensions())));
}

// Each sector of the whole ring must feel the same.
void check_along_axis(const Case& setup, const Grid& grid, const char* key, const Vec3& vector) {
  for (const Join& join : grid.topology().joins) {
    if (norm(join.motion.rotation * vector - vector) <= kDirectionSlack * norm(vector)) continue;
    throw InputError(
        fmt::format("{}: physics.{}: the grid is periodic by rotation, so this must point along its axis. "
                    "Use the whole ring.",
                    setup.file.string(), key));
  }
}

}  // namespace

Vec3 across_periodic_directions(const Topology& topology, const Vec3& vector) {
  std::vector<Vec3> periodic;
  for (const Join& join : topology.joins) {
    const Vec3& shift = join.motion.shift;
    const Vec3 rest = remainder(join.motion.turns() ? shift - Turn(join.motion).across(shift) : shift, periodic);
    if (norm(rest) > kDirectionSlack * norm(shift)) periodic.push_back((1 / norm(rest)) * rest);
  }
  return static_cast<int>(periodic.size()) == topology.dimensions ? Vec3{} : remainder(vector, periodic);
}

void check_boundary_flow(const Case& setup, const Grid& grid, const Communicator& ranks) {
  check_direction(setup, grid, "pressure_gradient", setup.physics.pressure_gradient);
  check_direction(setup, grid, "bulk_velocity", setup.physics.bulk_velocity.value_or(Vec3{}));
  check_along_axis(setup, grid, "gravity", setup.physics.buoyancy());
  check_along_axis(setup, grid, "rotation", setup.physics.rotation);
  const VectorFormula& force = setup.physics.force;
  if (grid.topology().turn() && !reads_flow(force) &&
      std::none_of(force.begin(), force.end(), std::mem_fn(&Formula::depends_on_space))) {
    const double time = 0.419 * setup.time.end;
    check_along_axis(setup, grid, "force", {force[0]({}, time), force[1]({}, time), force[2]({}, time)});
  }
  if (setup.boundaries.empty()) return;
  const bool has_outflow = std::any_of(setup.boundaries.begin(), setup.boundaries.end(), [](const Boundary& boundary) {
    return boundary.type == BoundaryType::kOutflow;
  });
  for (const double time : times_to_check(setup)) {
    check_walls(setup, grid, time, ranks);
    if (!has_outflow) check_balance(setup, grid, time, ranks);
  }
}

}  // namespace skewflow
