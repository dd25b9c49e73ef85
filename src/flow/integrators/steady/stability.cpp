// Mixing and Newton's method converge to unstable states as readily as to stable ones. Plain pseudo time steps do not:
// a disturbance that grows under them, and keeps its shape, would grow in time too.
#include "flow/integrators/steady/stability.hpp"

#include <cmath>

#include "flow/start/start.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kAmplitude = 1e-3;
constexpr int kSettlingSteps = 3;  // in which most of the noise goes
constexpr int kMostSteps = 60;
constexpr double kGone = 1e-3;   // of the first change after those
constexpr double kEvident = 30;  // times the least change

}  // namespace

bool is_prone_to_rolls(const Flow& flow) {
  const bool turns_fluid = flow.mesh.dimensions == 3 && flow.mesh.any_face([](const BoundaryStencil& face) {
    return face.kind == FaceKind::kWall &&
           std::abs(face.curvature[0][0] + face.curvature[1][1] + face.curvature[2][2]) * face.size >
               1e-8 * face.conductance;
  });
  const bool weighs_scalars = reads_flow(flow.setup.physics.force) && flow.state.hydrostatic_jumps.size() > 0;
  return turns_fluid || weighs_scalars || flow.setup.physics.buoyancy() != Vec3{};
}

bool has_growing_mode(Flow& flow, SteadyEquations& equations) {
  const Phase phase("stability");
  const Mesh& mesh = flow.mesh;
  const TransportedField& u = flow.state.velocity();
  SteadyEquations::Snapshot steady;
  equations.save(steady);
  Vectors change = white_noise(mesh, 1);
  Vectors last_change = mesh.vectors("last change");
  kernels::axpby(kAmplitude * std::max(u.scale, u.range), flattened(change), 1.0, flattened(u.values.next));
  u.fill_ghosts();

  double first = 0;
  double least = HUGE_VAL;
  bool grows = false;
  for (int step = 0; step < kMostSteps; ++step) {
    std::swap(change, last_change);
    Kokkos::deep_copy(change, u.values.next);
    equations.take_step(equations.automatic_dt());
    kernels::axpby(1.0, flattened(u.values.next), -1.0, flattened(change));
    Totals<5> products;
    for (int a = 0; a < mesh.dimensions; ++a) {
      const Scalars now = component(change, a);
      const Totals<5> own = kernels::dots(mesh.layout.cells, now, component(last_change, a), now);
      for (int n = 0; n < 5; ++n) products[n] += own[n];
    }
    const auto [now, both, before, unused, also_unused] = over_ranks(mesh.ranks, products).value;
    const double size = std::sqrt(now);
    if (step <= kSettlingSteps) first = size;
    least = std::min(least, size);
    grows = step > kSettlingSteps && now > before && both > 0.99 * std::sqrt(now * before);
    if (!(size > kGone * first && size < kEvident * least)) break;
  }
  equations.restore(steady);
  return grows;
}

}  // namespace skewflow
