// Interpolation in a table of points, for the host and the device.
#pragma once

#include "kernels/portable.hpp"

namespace skewflow {

enum TableColumn { kTableX, kTableY, kTableSecondDerivative, kTableColumns };

// A cubic spline, which is linear where the second derivatives are zero. Beyond the ends their values hold.
// entry(n) is number n of two rows or more, with ascending x.
template <class Entry>
SKEWFLOW_HOST_AND_DEVICE double interpolate_table(int rows, const Entry& entry, double x) {
  const auto at = [&](int row, int column) { return entry(kTableColumns * row + column); };
  int low = 0;
  for (int high = rows - 1; high - low > 1;) {
    const int middle = (low + high) / 2;
    (at(middle, kTableX) <= x ? low : high) = middle;
  }
  const double width = at(low + 1, kTableX) - at(low, kTableX);
  const double place = (x - at(low, kTableX)) / width;
  const double s = place < 0 ? 0 : place > 1 ? 1 : place;
  const double bend = (2 - s) * at(low, kTableSecondDerivative) + (1 + s) * at(low + 1, kTableSecondDerivative);
  return (1 - s) * at(low, kTableY) + s * at(low + 1, kTableY) - s * (1 - s) * bend * width * width / 6;
}

}  // namespace skewflow
