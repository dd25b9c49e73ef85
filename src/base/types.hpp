// Points, cell indices and index boxes.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>

namespace skewflow {

using Vec3 = std::array<double, 3>;
using Index3 = std::array<int, 3>;

inline Vec3 operator+(const Vec3& a, const Vec3& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Vec3 operator-(const Vec3& a, const Vec3& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Vec3 operator*(double s, const Vec3& a) { return {s * a[0], s * a[1], s * a[2]}; }
inline double dot(const Vec3& a, const Vec3& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Vec3& a) { return std::sqrt(dot(a, a)); }
inline Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline Index3 moved(Index3 index, int axis, int by) {
  index[axis] += by;
  return index;
}

// The indices lo <= index < hi. Arrays over a box run with i fastest.
struct Box {
  Index3 lo{};
  Index3 hi{};

  int size(int axis) const { return hi[axis] - lo[axis]; }
  Index3 sizes() const { return {size(0), size(1), size(2)}; }
  bool empty() const { return size(0) <= 0 || size(1) <= 0 || size(2) <= 0; }
  std::int64_t count() const { return empty() ? 0 : std::int64_t{size(0)} * size(1) * size(2); }
  bool contains(const Index3& p) const {
    return p[0] >= lo[0] && p[0] < hi[0] && p[1] >= lo[1] && p[1] < hi[1] && p[2] >= lo[2] && p[2] < hi[2];
  }
  std::int64_t offset(const Index3& p) const {
    return (p[0] - lo[0]) + size(0) * ((p[1] - lo[1]) + std::int64_t{size(1)} * (p[2] - lo[2]));
  }
  // The box with `below` and `above` more layers in each of the first `dimensions` directions.
  Box grown(int below, int above, int dimensions) const {
    Box result = *this;
    for (int axis = 0; axis < dimensions; ++axis) {
      result.lo[axis] -= below;
      result.hi[axis] += above;
    }
    return result;
  }
};

template <class Visit>
void for_each_index(const Box& box, Visit visit) {
  for (int k = box.lo[2]; k < box.hi[2]; ++k) {
    for (int j = box.lo[1]; j < box.hi[1]; ++j) {
      for (int i = box.lo[0]; i < box.hi[0]; ++i) visit(Index3{i, j, k});
    }
  }
}

// One of the six sides of a box: imin is {0, false}, kmax is {2, true}.
struct Side {
  int axis = 0;
  bool high = false;

  int outward() const { return high ? 1 : -1; }
  bool operator==(const Side& other) const { return axis == other.axis && high == other.high; }
};

// The cells of a box that touch one of its sides.
inline Box layer(Box box, Side side) {
  if (side.high) {
    box.lo[side.axis] = box.hi[side.axis] - 1;
  } else {
    box.hi[side.axis] = box.lo[side.axis] + 1;
  }
  return box;
}

}  // namespace skewflow
