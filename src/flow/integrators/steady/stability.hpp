// Whether a steady state is one that the flow would leave. Both calls are collective.
#pragma once

#include "flow/integrators/steady/steady_equations.hpp"

namespace skewflow {

// Buoyancy and curved walls are what gives a flow steady rolls beside its plain state.
bool is_prone_to_rolls(const Flow& flow);

// Finds a mode that grows without oscillating. The flow is left as it was.
bool has_growing_mode(Flow& flow, SteadyEquations& equations);

}  // namespace skewflow
