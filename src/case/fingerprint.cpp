// The number by which a restart tells that the case's equations have changed.
#include <fmt/format.h>

#include "base/scramble.hpp"
#include "case/case.hpp"

namespace skewflow {

std::uint64_t equations_fingerprint(const Case& setup) {
  std::string text;
  const auto add_numbers = [&](std::initializer_list<double> numbers) {
    for (const double number : numbers) text += fmt::format("{},", number);
  };
  const auto add_formulas = [&](std::initializer_list<std::optional<Formula>> formulas) {
    for (const std::optional<Formula>& formula : formulas) text += (formula ? formula->canonical_text() : "") + ";";
  };
  const Physics& physics = setup.physics;
  add_numbers({physics.reynolds, physics.prandtl.value_or(0), static_cast<double>(setup.scheme.wall_pressure)});
  if (physics.les) add_numbers({physics.les->constant, physics.les->prandtl});
  for (const Vec3& v : {physics.buoyancy(), physics.pressure_gradient, physics.bulk_velocity.value_or(Vec3{})})
    add_numbers({v[0], v[1], v[2]});
  add_formulas({physics.force[0], physics.force[1], physics.force[2]});
  for (const Boundary& b : setup.boundaries) {
    for (const std::string& face : b.faces) text += face + ";";
    add_numbers({static_cast<double>(b.type)});
    add_formulas({b.where, b.velocity[0], b.velocity[1], b.velocity[2], b.temperature, b.heat_flux, b.pressure});
  }
  std::uint64_t hash = 0;
  for (const char letter : text) hash = scramble(hash, static_cast<unsigned char>(letter));
  return hash >> 11U;
}

}  // namespace skewflow
