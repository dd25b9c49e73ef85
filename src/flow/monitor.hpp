// The figures of the present state. Every call is collective.
#pragma once

#include "flow/flow.hpp"
#include "kernels/diagnostics.hpp"

namespace skewflow {

kernels::FlowTotals flow_totals(const Flow& flow, const Vectors& velocity);

// Fills the diagnostics, and each field's mean, range and variance.
void measure(Flow& flow, const kernels::FlowTotals& totals);
inline void measure(Flow& flow) { measure(flow, flow_totals(flow, flow.state.velocity().values.next)); }

// The energy budget of the step that led from `before` to the present.
void close_budget(Flow& flow, const Diagnostics& before);

// Raises each field's scale to what the boundaries and forces now imply. `afresh` forgets the scales so far.
void update_scales(Flow& flow, bool afresh = false);

inline double physical_loss(const Diagnostics& now) { return now.budget.viscous_dissipation + now.drag_loss; }
// The scheme's own loss of energy, as a share of that, from which on a run may be in doubt.
inline double doubtful_numerical_share(const Case& setup) { return setup.physics.les ? 0.3 : 0.03; }

}  // namespace skewflow
