// Averages of vectors round the axis of a sector: taken in cylindrical components, and turned back at each cell.
#pragma once

#include <array>
#include <optional>

#include "output/direction_average.hpp"

namespace skewflow {

using HostVector = std::array<HostField, 3>;
using HostTensor = std::array<HostVector, 3>;

class AzimuthalAverage {
 public:
  // Nothing unless one of the directions is periodic by rotation.
  static std::optional<Turn> turn_along(const Topology& topology, const std::array<bool, 3>& directions);

  // Keeps a reference to `average`.
  AzimuthalAverage(const Turn& turn, const DirectionAverage& average, HostVector centres)
      : turn_(turn), average_(average), centres_(std::move(centres)) {}

  // These are collective.
  HostVector positions() const;
  HostVector operator()(HostVector vector) const;
  HostTensor operator()(HostTensor tensor) const;

 private:
  enum class Into { kCylindrical, kCartesian };
  void turn(const std::array<HostField*, 3>& components, Into into) const;

  Turn turn_;
  const DirectionAverage& average_;
  HostVector centres_;
};

}  // namespace skewflow
