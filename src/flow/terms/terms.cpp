// The list of terms.
#include "flow/terms/term.hpp"

namespace skewflow {

TermKind body_force();
TermKind buoyancy();
TermKind scalar_force();
TermKind flow_sources();
TermKind coriolis();
TermKind outflow_balance();
TermKind bounded_transport();
TermKind eddy_stress();
TermKind irregular_edges();
TermKind flow_rate();

namespace {

// The fixed flow rate comes last, since it makes up for all the others.
std::vector<TermKind> all_terms() {
  return {body_force(),      buoyancy(),          scalar_force(), flow_sources(),    coriolis(),
          outflow_balance(), bounded_transport(), eddy_stress(),  irregular_edges(), flow_rate()};
}

}  // namespace

void add_terms(const TermContext& context) {
  for (const TermKind& kind : all_terms()) kind.add_to(context);
}

double bytes_of_terms(const Case& setup, int dimensions) {
  double bytes = 0;
  for (const TermKind& kind : all_terms()) bytes += kind.bytes_per_cell(setup, dimensions);
  return bytes;
}

}  // namespace skewflow
