// New values of the transported fields in a running solver.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "flow/monitor.hpp"
#include "flow/start/start.hpp"
#include "kernels/vector_algebra.hpp"
#include "library/steering.hpp"

namespace skewflow {
namespace {

void check_values(const Flow& flow, const std::string& name, const HostField& values) {
  const Words names = flow.state.component_names();
  if (!contains(names, name)) {
    throw InputError(
        fmt::format("the field {} cannot be set. Those of this case that can are {}", in_quotes(name), joined(names)));
  }
  for (std::size_t p = 0; p < values.size(); ++p) {
    for_each_index(values[p].box, [&](const Index3& cell) {
      if (std::isfinite(real(values[p](cell)))) return;
      throw InputError(fmt::format("the new {} is not finite in {}", name,
                                   flow.mesh.grid.describe(flow.mesh.layout.patches[p].block, cell)));
    });
  }
}

// Returns whether any value is new, on any rank.
bool write_values(const Flow& flow, const TransportedField& field, const std::map<std::string, HostField>& given) {
  const Layout& layout = flow.mesh.layout;
  bool differs = false;
  for (int a = 0; a < field.components(); ++a) {
    const auto found = given.find(field.spec.components[a]);
    if (found == given.end()) continue;
    const Scalars target = component(field.values.next, a);
    const auto present = to_host(target);
    layout.for_each_cell([&](int p, const Index3& cell, int slot) {
      differs = differs || present(slot) != real(found->second[p](cell));
    });
    from_patches(layout, found->second, target);
  }
  return flow.mesh.ranks.max(differs ? 1 : 0) > 0;
}

// F += A u - `before`, which keeps the stabiliser's part of the flux; then D F = 0. After a large change that part
// belongs to another flow, and F = A u is nearer the goal.
void follow_velocity(Flow& flow, const Vectors& before) {
  const TransportedField& u = flow.state.velocity();
  const Corrected present{flow.state.flux.next, u.values.next, flow.state.pressure, 0};
  const double reduction = start_reduction(flow.setup);
  if (flow.setup.scheme.interpolation == Interpolation::kConservative) {
    make_solenoidal(flow, present, reduction);
  } else {
    kernels::axpby(-1.0, flattened(before), 1.0, flattened(present.flux));
    u.fill_ghosts();
    flow.interpolate_directly(u.values.next, before);
    kernels::axpby(1.0, flattened(before), 1.0, flattened(present.flux));
    const kernels::FlowTotals totals = flow_totals(flow, present.velocity);
    if (totals[kernels::kCellDivergence] < totals[kernels::kFaceDivergence]) Kokkos::deep_copy(present.flux, before);
    project_in_rounds(flow, present, {reduction});
  }
  flow.balance_outflow();
  u.fill_ghosts();
}

}  // namespace

void change_fields(SolverParts& parts, const std::map<std::string, HostField>& given) {
  Flow& flow = parts.flow;
  flow.mesh.ranks.together([&] {
    for (const auto& [name, values] : given) check_values(flow, name, values);
  });
  const Vectors interpolated = flow.mesh.vectors("interpolated flux");
  flow.interpolate_directly(flow.state.velocity().values.next, interpolated);
  bool has_changed = false;
  for (const TransportedField& field : flow.state.fields) {
    if (!write_values(flow, field, given)) continue;
    has_changed = true;
    field.is_velocity() ? follow_velocity(flow, interpolated) : field.fill_ghosts();
  }
  if (!has_changed) return;
  measure(flow);
  update_scales(flow, true);
  parts.integrator->follow_new_fields();
}

}  // namespace skewflow
