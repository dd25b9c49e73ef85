#include "output/azimuthal_average.hpp"

#include <utility>

namespace skewflow {

std::optional<Turn> AzimuthalAverage::turn_along(const Topology& topology, const std::array<bool, 3>& directions) {
  for (const Join& join : topology.joins) {
    if (join.motion.turns() && directions[join.side.axis]) return Turn(join.motion);
  }
  return std::nullopt;
}

void AzimuthalAverage::turn(const std::array<HostField*, 3>& components, Into into) const {
  for (std::size_t patch = 0; patch < centres_[0].size(); ++patch) {
    for (std::size_t n = 0; n < centres_[0][patch].values.size(); ++n) {
      const auto at = [&](int a) -> double& { return (*components[a])[patch].values[n]; };
      const Matrix3 frame =
          turn_.frame_at({centres_[0][patch].values[n], centres_[1][patch].values[n], centres_[2][patch].values[n]});
      const Vec3 turned = (into == Into::kCylindrical ? frame : transposed(frame)) * Vec3{at(0), at(1), at(2)};
      for (int a = 0; a < 3; ++a) at(a) = turned[a];
    }
  }
}

HostVector AzimuthalAverage::operator()(HostVector vector) const {
  turn({vector.data(), &vector[1], &vector[2]}, Into::kCylindrical);
  for (HostField& component : vector) component = average_(std::move(component));
  turn({vector.data(), &vector[1], &vector[2]}, Into::kCartesian);
  return vector;
}

// With its columns in cylindrical components, each row is a vector.
HostTensor AzimuthalAverage::operator()(HostTensor tensor) const {
  const auto turn_columns = [&](Into into) {
    for (int b = 0; b < 3; ++b) turn({&tensor[0][b], &tensor[1][b], &tensor[2][b]}, into);
  };
  turn_columns(Into::kCylindrical);
  for (HostVector& row : tensor) row = (*this)(std::move(row));
  turn_columns(Into::kCartesian);
  return tensor;
}

HostVector AzimuthalAverage::positions() const {
  const auto shifted = [&](HostVector points, double sign) {
    for (int a = 0; a < 3; ++a) {
      for (PatchValues& patch : points[a]) {
        for (double& value : patch.values) value += sign * turn_.point[a];
      }
    }
    return points;
  };
  return shifted((*this)(shifted(centres_, -1)), 1);
}

}  // namespace skewflow
