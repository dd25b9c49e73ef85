#include "flow/readout/geostrophic_drift.hpp"

#include <fmt/format.h>

#include "flow/monitor.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "kernels/body_forces.hpp"

namespace skewflow {

// The mean stream of a sector runs along the axis of rotation, and feels no force.
GeostrophicDrift::GeostrophicDrift(Flow& flow) : flow_(flow) {
  const Mesh& mesh = flow.mesh;
  if (flow.setup.physics.rotation == Vec3{} || mesh.turn) return;
  const Components<double> centres = to_device<double>(mesh, Centres(mesh.grid, mesh.layout));
  const Corrected defect{mesh.vectors("defect flux"), mesh.vectors("defect"), mesh.scalars("defect pressure"), 0};
  Halo halo(mesh.layout, kFaceGhosts, mesh.direct_mpi, mesh.dimensions);
  for (int a = 0; a < mesh.dimensions; ++a) {
    const Vec3 slope = across_periodic_directions(mesh.layout.topology, unit_vector(a));
    if (norm(slope) < 1e-9) continue;
    mesh.with_metrics([&](const auto& g) {
      kernels::gradient_defect(g, mesh.layout.cells, centres, to_triple(slope), defect.velocity);
    });
    halo.exchange(defect.velocity);
    kernels::reflect_ghosts(flow.boundaries.faces, -1, 1, defect.velocity);
    flow.interpolate_directly(defect.velocity, defect.flux);
    flow.projection->project_faces(defect, {1e-2, 1e-8 * mesh.volume / mesh.cell_count() / flow.scales.length});
    unbalanced_[a] = std::sqrt(2 * flow_totals(flow, defect.velocity)[kernels::kEnergy] / mesh.volume);
  }
}

void GeostrophicDrift::add_warnings(std::vector<Warning>& warnings) const {
  constexpr double kDoubtful = 0.05;  // of the stream's speed, as a root mean square; the peak is several times that
  const Diagnostics& now = flow_.diagnostics;
  const double speed = norm(now.momentum);
  if (!(speed > 0.1 * std::sqrt(2 * now.kinetic_energy))) return;
  const Vec3 force = 2 * cross(flow_.setup.physics.rotation, now.momentum);
  const double left = norm({unbalanced_[0] * force[0], unbalanced_[1] * force[1], unbalanced_[2] * force[2]});
  const double passage = std::pow(flow_.mesh.volume, 1.0 / flow_.mesh.dimensions) / speed;
  const double drift = left * (flow_.setup.time.steady ? passage : std::min(passage, now.time)) / speed;
  if (drift < kDoubtful) return;
  warnings.push_back(
      {"geostrophic balance",
       fmt::format("on this grid the pressure cannot balance the Coriolis force of the mean stream; what "
                   "is left may change the velocity by {:.0f}%. Refine the grid, stretch it more gently, or "
                   "make the domain smaller",
                   100 * drift)});
}

}  // namespace skewflow
