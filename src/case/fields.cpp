#include "case/fields.hpp"

namespace skewflow {

std::vector<FieldSpec> transported_fields(const Case& setup, int dimensions) {
  const Physics& physics = setup.physics;
  std::vector<FieldSpec> fields{{kVelocity, {}, {}, physics.viscosity(), 1, {}}};
  for (int a = 0; a < dimensions; ++a) {
    fields[0].components.emplace_back(1, "uvw"[a]);
    fields[0].initial.push_back(setup.initial.velocity[a]);
  }
  if (physics.prandtl) {
    const double eddy_share = 1 / physics.les.value_or(Wale{}).prandtl;
    fields.push_back({kTemperature, {"T"}, {setup.initial.temperature}, physics.diffusivity(), eddy_share, {}});
    for (const Boundary& b : setup.boundaries) fields.back().conditions.push_back({b.temperature, b.heat_flux});
  }
  return fields;
}

}  // namespace skewflow
