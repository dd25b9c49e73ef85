// Finds the rigid motion that takes some points to others.
#pragma once

#include <optional>
#include <vector>

#include "base/motion.hpp"

namespace skewflow {

struct PointPair {
  Vec3 from{};
  Vec3 to{};
};

// Two faces that are to lie on each other, by their centres and their outward area vectors.
struct FacePair {
  PointPair centres;
  PointPair areas;
};

// A shift if one serves, else a rotation; nothing if that too misses a point by more than `tolerance` and rounding.
std::optional<Motion> fit_motion(const std::vector<PointPair>& pairs, double tolerance);
std::optional<Motion> fit_motion(const std::vector<FacePair>& faces, int dimensions);

// Without the round-off that would tilt an axis, or keep a whole number of sectors from closing.
Motion tidied(const Motion& motion, const Vec3& on_side);

}  // namespace skewflow
