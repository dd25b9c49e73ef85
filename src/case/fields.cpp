#include "case/fields.hpp"

namespace skewflow {
namespace {

std::optional<Formula> formula_for(const std::string& name, const NamedFormulas& formulas) {
  const auto found = formulas.find(name);
  return found == formulas.end() ? std::nullopt : std::optional(found->second);
}

void find_partners(std::vector<FieldSpec>& fields) {
  for (FieldSpec& field : fields) {
    for (FieldSpec& other : fields) {
      if (&other != &field && !other.source.is_zero() && field.source.reads(other.components[0]))
        field.is_fed = field.has_partners = other.has_partners = true;
    }
  }
}

}  // namespace

std::vector<FieldSpec> transported_fields(const Case& setup, int dimensions) {
  const Physics& physics = setup.physics;
  std::vector<FieldSpec> fields{{kVelocity, {}, {}, physics.viscosity(), 1, {}}};
  for (int a = 0; a < dimensions; ++a) {
    fields[0].components.emplace_back(1, "uvw"[a]);
    fields[0].initial.push_back(setup.initial.velocity[a]);
  }
  const double eddy_share = 1 / physics.les.value_or(Les{}).prandtl;
  if (physics.prandtl) {
    fields.push_back(
        {kTemperature, {"T"}, {setup.initial.temperature}, physics.diffusivity(), eddy_share, {}, physics.heat_source});
    for (const Boundary& b : setup.boundaries) fields.back().conditions.push_back({b.temperature, b.heat_flux});
  }
  for (const auto& [name, schmidt, source, bounded] : physics.scalars) {
    const Formula initial = formula_for(name, setup.initial.scalars).value_or(Formula());
    fields.push_back({name, {name}, {initial}, 1 / (physics.reynolds * schmidt), eddy_share, {}, source, bounded});
    for (const Boundary& b : setup.boundaries)
      fields.back().conditions.push_back({formula_for(name, b.scalars), formula_for(name, b.scalar_fluxes)});
  }
  find_partners(fields);
  return fields;
}

}  // namespace skewflow
