#include "layout/thin_layers.hpp"

#include <algorithm>
#include <utility>

namespace skewflow {

ThinLayers::ThinLayers(const Layout& layout, const MetricArrays& metrics)
    : lengths(layout.lines), thinness(layout.lines) {
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    for (int m = 0; m < layout.dimensions(); ++m) {
      if (cell[m] == layout.patches[p].cells.lo[m]) continue;
      const double inverse_volume =
          std::max(metrics.inverse_volume[slot], metrics.inverse_volume[slot - layout.cells[p].stride[m]]);
      double& plane = thinness[layout.line(p, m, cell[m])];
      plane = std::max(plane, metrics.conductance[layout.at(slot, m)] * inverse_volume);
    }
  });

  std::vector<Extent> layers = layout.cells.boxes();
  for (Extent& e : layers) {
    const auto planes = [&](int m) { return thinness.begin() + e.line[m]; };
    const auto thinnest = [&](int m) { return *std::max_element(planes(m), planes(m) + e.size[m]); };
    // Lines along i do not vectorise, and round-off must not decide a tie.
    int axis = 1;
    for (const int m : {2, 0}) axis = thinnest(m) > 1.1 * thinnest(axis) ? m : axis;
    for (const int m : {(axis + 1) % 3, (axis + 2) % 3}) std::fill_n(planes(m), e.size[m], 0.0);
    lengths[e.line[axis]] = std::exchange(e.size[axis], 1);
  }
  first_layers = Extents(std::move(layers));
}

double ThinLayers::joined_per_line(double least_thinness) const {
  const auto planes = std::count_if(thinness.begin(), thinness.end(), [&](double t) { return t > least_thinness; });
  return static_cast<double>(planes) / static_cast<double>(std::max<std::size_t>(first_layers.boxes().size(), 1));
}

}  // namespace skewflow
