// The pressure that belongs to the initial fields.
#include "flow/start/start.hpp"
#include "kernels/body_forces.hpp"
#include "kernels/poisson.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

// Along periodic directions with an even number of cells there are checkerboards that the gradient cannot see. The wide
// operator leaves any amount of them in the pressure, where an undamped run would keep them for ever.
void remove_invisible_checkerboards(Flow& flow, const Vectors& gradient) {
  const Mesh& mesh = flow.mesh;
  const Extents& cells = mesh.layout.cells;
  const Scalars pattern = mesh.scalars("checkerboard");
  for (int directions = 1; directions < 1 << mesh.dimensions; ++directions) {
    std::vector<double> signs(mesh.layout.slots);
    mesh.layout.for_each_cell([&](int, const Index3& cell, int slot) {
      int parity = 0;
      for (int m = 0; m < mesh.dimensions; ++m) parity += (directions >> m & 1) * cell[m];
      signs[slot] = parity % 2 == 0 ? 1 : -1;
    });
    upload(signs, pattern);
    flow.boundaries.fill_level_pressure(pattern);
    mesh.with_metrics([&](const auto& g) { kernels::cell_gradient(g, cells, pattern, gradient); });
    double largest = 0;
    for (int a = 0; a < mesh.dimensions; ++a)
      largest = std::max(largest, kernels::largest_magnitude(cells, component(gradient, a)));
    if (mesh.ranks.max(largest) * flow.scales.cell > (kIsSingle ? 1e-5 : 1e-9)) continue;
    const double overlap = mesh.ranks.sum(kernels::dots(cells, pattern, flow.state.pressure, pattern)[kernels::kXY]);
    kernels::axpby(-overlap / mesh.cell_count(), pattern, 1.0, flow.state.pressure);
  }
}

}  // namespace

// The pressure whose differences come closest to the hydrostatic jumps, in the least squares of the 7-point operator.
// If the forces are a gradient, that is exact on any grid.
void add_hydrostatic_pressure(Flow& flow) {
  const Mesh& mesh = flow.mesh;
  const State& state = flow.state;
  flow.update_hydrostatics({0, true}, state.pressure);
  if (state.hydrostatic_jumps.size() == 0 && !flow.boundaries.outflows.has_pressure()) return;
  const bool steady = flow.setup.time.steady;
  const Vectors jumps = state.hydrostatic_jumps.size() > 0 ? state.hydrostatic_jumps : mesh.vectors("no jumps");
  const Corrected fields{steady ? mesh.vectors("hydrostatic flux") : state.flux.old,
                         steady ? mesh.vectors("unused velocity") : state.velocity().values.old, state.pressure, 1};
  project_in_rounds(flow, fields, {1e-15, 0, false}, [&] {
    flow.boundaries.fill_pressure(state.pressure);
    mesh.with_metrics([&](const auto& g) {
      kernels::hydrostatic_flux(g, mesh.layout.cells, flow.boundaries.faces, jumps, state.pressure, fields.flux);
    });
  });
  flow.boundaries.fill_pressure(state.pressure);
}

// D A (H - G p^0) = 0, as the pressure correction of a forward step, which is taken in the old level. The wide operator
// knows only mirrored walls; otherwise the compact one serves, and the damping removes the difference.
void solve_initial_pressure(Flow& flow, double dt) {
  const State& state = flow.state;
  const TransportedField& u = state.velocity();
  Transport& momentum = *flow.transports[0];
  momentum.prepare(dt, 0.5);
  momentum.form_residual();
  momentum.solve_pointwise(u.values.old);

  u.boundaries->set_time(dt);
  const Corrected fields{state.flux.old, u.values.old, state.pressure, 1 / dt};
  const double reduction = start_reduction(flow.setup);
  if (flow.boundaries.extrapolates_pressure) {
    u.boundaries->fill_ghosts(fields.velocity);
    flow.interpolate_directly(fields.velocity, fields.flux);
    project_in_rounds(flow, fields, {reduction});
  } else {
    make_solenoidal(flow, fields, reduction);
    remove_invisible_checkerboards(flow, fields.velocity);
  }
  u.boundaries->set_time(0);
  flow.boundaries.fill_pressure(state.pressure);
}

}  // namespace skewflow
