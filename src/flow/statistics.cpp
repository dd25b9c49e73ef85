#include "flow/statistics.hpp"

#include <algorithm>

#include "flow/flow.hpp"
#include "kernels/statistics.hpp"

namespace skewflow {

RunningMeans::RunningMeans(const Flow& flow) {
  const std::string letters = std::string("uvw", flow.mesh.dimensions) + (flow.is_heated() ? "T" : "");
  for (const char letter : letters) names.push_back(std::string("mean_") + letter);
  for (std::size_t a = 0; a < letters.size(); ++a) {
    for (std::size_t b = a; b < letters.size(); ++b) names.push_back(std::string("mean_") + letters[a] + letters[b]);
  }
  names.emplace_back("mean_p");
  values = new_components<double>("running means", flow.mesh.layout.slots, names.size());
}

void RunningMeans::add(const Flow& flow) {
  const Diagnostics& now = flow.diagnostics;
  const double inside = std::min(now.dt, now.time - flow.setup.statistics.value_or(Statistics{}).start);
  if (inside <= 1e-9 * now.dt) return;
  duration += inside;
  with_dimensions(flow.mesh.dimensions, [&](auto d) {
    const auto add_to_means =
        flow.is_heated() ? kernels::add_to_means<d.value, d.value + 1> : kernels::add_to_means<d.value, d.value>;
    add_to_means(flow.mesh.layout.cells, flow.velocity.next, flow.temperature.next, flow.pressure, inside / duration,
                 values);
  });
}

}  // namespace skewflow
