// A rigid motion, such as that from one periodic side to the other.
#pragma once

#include <algorithm>

#include "base/types.hpp"

namespace skewflow {

using Matrix3 = std::array<Vec3, 3>;  // rows
inline constexpr Matrix3 kIdentity{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

inline Vec3 operator*(const Matrix3& m, const Vec3& v) { return {dot(m[0], v), dot(m[1], v), dot(m[2], v)}; }
inline Matrix3 transposed(const Matrix3& m) {
  return {{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}};
}
inline Matrix3 operator*(const Matrix3& a, const Matrix3& b) {
  const Matrix3 columns = transposed(b);
  return {columns * a[0], columns * a[1], columns * a[2]};
}

// x -> rotation x + shift
struct Motion {
  Vec3 shift{};
  Matrix3 rotation = kIdentity;

  bool operator==(const Motion& other) const { return shift == other.shift && rotation == other.rotation; }
  bool turns() const { return rotation != kIdentity; }
  bool moves() const { return shift != Vec3{} || turns(); }
  Vec3 operator()(const Vec3& point) const { return rotation * point + shift; }
  Motion after(const Motion& first) const { return {(*this)(first.shift), rotation * first.rotation}; }
  Motion inverse() const { return {Vec3{} - transposed(rotation) * shift, transposed(rotation)}; }

  // Up to the rounding of a grid file.
  bool turns_like(const Motion& other) const {
    const auto miss = [&](int row) { return norm(rotation[row] - other.rotation[row]); };
    return std::max({miss(0), miss(1), miss(2)}) < 1e-5;
  }
};

// The line about which a motion turns, by an angle from 0 to pi in the right-hand sense.
struct Turn {
  Vec3 direction{0, 0, 1};
  Vec3 point{};  // nearest to the origin
  double angle = 0;

  explicit Turn(const Motion& motion) {
    const Matrix3& r = motion.rotation;
    const Vec3 sines = 0.5 * Vec3{r[2][1] - r[1][2], r[0][2] - r[2][0], r[1][0] - r[0][1]};
    const double cosine = 0.5 * (r[0][0] + r[1][1] + r[2][2] - 1);
    angle = std::atan2(norm(sines), cosine);
    if (angle == 0) return;
    direction = sines;
    if (cosine < 0) {  // near half a turn the sines vanish, but (R + R^T) / 2 - cos I is a multiple of the axis squared
      const int row = r[0][0] >= std::max(r[1][1], r[2][2]) ? 0 : r[1][1] >= r[2][2] ? 1 : 2;
      direction = 0.5 * (r[row] + transposed(r)[row]) - cosine * kIdentity[row];
      if (dot(direction, sines) < 0) direction = -1 * direction;
    }
    direction = (1 / norm(direction)) * direction;
    point = 0.5 * (across(motion.shift) + (1 / std::tan(angle / 2)) * cross(direction, motion.shift));
  }

  Vec3 across(const Vec3& vector) const { return vector - dot(vector, direction) * direction; }

  // The radial, azimuthal and axial unit vectors at a point.
  Matrix3 frame_at(const Vec3& place) const {
    Vec3 radius = across(place - point);
    if (radius == Vec3{}) radius = across(kIdentity[std::abs(direction[0]) < 0.5 ? 0 : 1]);
    const Vec3 radial = (1 / norm(radius)) * radius;
    return {radial, cross(direction, radial), direction};
  }
};

}  // namespace skewflow
