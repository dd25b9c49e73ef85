#include "grid/joins/motion_fit.hpp"

#include <algorithm>

#include "grid/faces.hpp"

namespace skewflow {
namespace {

constexpr double kOfCoordinate = 1e-5;  // the rounding of six digits
constexpr double kOfFace = 1e-3;
constexpr double kAngleRoundOff = 2e-6;

Vec3 unit(const Vec3& vector) { return (1 / norm(vector)) * vector; }

// Orthonormal rows, from a first direction and a second that is not parallel to it.
Matrix3 triad(const Vec3& first, const Vec3& second) {
  const Vec3 normal = unit(cross(first, second));
  return {unit(first), cross(normal, unit(first)), normal};
}

// Rodrigues' formula
Matrix3 rotation_about(const Vec3& axis, double angle) {
  Matrix3 columns{};
  for (int a = 0; a < 3; ++a) {
    const Vec3 along = axis[a] * axis;
    columns[a] = along + std::cos(angle) * (kIdentity[a] - along) + std::sin(angle) * cross(axis, kIdentity[a]);
  }
  return transposed(columns);
}

bool fits(const Motion& motion, const std::vector<PointPair>& pairs, double tolerance) {
  return std::all_of(pairs.begin(), pairs.end(), [&](const PointPair& pair) {
    return norm(motion(pair.from) - pair.to) <= std::max(tolerance, kOfCoordinate * largest_component(pair.to));
  });
}

}  // namespace

Motion tidied(const Motion& motion, const Vec3& on_side) {
  const Vec3 image = motion(on_side);
  const double size = std::max(largest_component(on_side), largest_component(image));
  const Turn turn(motion);
  Motion result{motion.shift};
  if (turn.angle > kAngleRoundOff) {
    Vec3 axis = turn.direction;
    for (double& component : axis) component = std::abs(component) < kAngleRoundOff ? 0 : component;
    axis = unit(axis);
    const double closing = 2 * M_PI / std::round(2 * M_PI / turn.angle);
    result.rotation = rotation_about(axis, std::abs(turn.angle - closing) < kAngleRoundOff ? closing : turn.angle);
    result.shift = image - result.rotation * on_side;
    const double pitch = dot(result.shift, axis);
    if (std::abs(pitch) < kAngleRoundOff * size) result.shift = result.shift - pitch * axis;
  }
  for (double& component : result.shift) component = std::abs(component) < 1e-14 * size ? 0 : component;
  return result;
}

// The rotation comes from the largest triangle of points.
std::optional<Motion> fit_motion(const std::vector<PointPair>& pairs, double tolerance) {
  if (pairs.empty()) return std::nullopt;
  const PointPair& first = pairs[0];
  const Motion shift = tidied({first.to - first.from}, first.from);
  if (fits(shift, pairs, tolerance)) return shift;
  const auto farthest = [&](const auto& distance) {
    const PointPair& pair = *std::max_element(pairs.begin(), pairs.end(), [&](const PointPair& a, const PointPair& b) {
      return distance(a.from - first.from) < distance(b.from - first.from);
    });
    return PointPair{pair.from - first.from, pair.to - first.to};
  };
  const PointPair along = farthest([](const Vec3& way) { return norm(way); });
  const PointPair aside = farthest([&](const Vec3& way) { return norm(cross(way, along.from)); });
  const Matrix3 rotation = transposed(triad(along.to, aside.to)) * triad(along.from, aside.from);
  const Motion turn = tidied({first.to - rotation * first.from, rotation}, first.from);
  return fits(turn, pairs, tolerance) ? std::optional(turn) : std::nullopt;
}

std::optional<Motion> fit_motion(const std::vector<FacePair>& faces, int dimensions) {
  std::vector<PointPair> pairs;
  double largest = 0;
  for (const auto& [centres, areas] : faces) {
    const double size = std::pow(norm(areas.from), 1.0 / (dimensions - 1));
    if (!(size > 0 && norm(areas.to) > 0)) continue;
    largest = std::max(largest, size);
    pairs.push_back(centres);
    // The normals decide where the centres lie on a line.
    pairs.push_back({centres.from + 0.1 * size * unit(areas.from), centres.to - 0.1 * size * unit(areas.to)});
    if (dimensions == 2) pairs.push_back({centres.from + Vec3{0, 0, size}, centres.to + Vec3{0, 0, size}});
  }
  return fit_motion(pairs, kOfFace * largest);
}

}  // namespace skewflow
