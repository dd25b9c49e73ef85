// The number by which a restart tells that the case's equations have changed.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "case/case.hpp"
#include "kernels/scramble.hpp"

namespace skewflow {

std::uint64_t equations_fingerprint(const Case& setup) {
  std::string text;
  const auto add_numbers = [&](std::initializer_list<double> numbers) {
    for (const double number : numbers) text += fmt::format("{},", number);
  };
  const auto add_formulas = [&](std::initializer_list<std::optional<Formula>> formulas) {
    for (const std::optional<Formula>& formula : formulas) text += (formula ? formula->canonical_text() : "") + ";";
  };
  const auto add_vector = [&](const Vec3& v) { add_numbers({v[0], v[1], v[2]}); };
  const Physics& physics = setup.physics;
  add_numbers({physics.reynolds, physics.prandtl.value_or(0), static_cast<double>(setup.scheme.wall_pressure)});
  if (physics.les) add_numbers({physics.les->constant, physics.les->prandtl});
  for (const Vec3& v : {physics.buoyancy(), physics.pressure_gradient, physics.bulk_velocity.value_or(Vec3{})})
    add_vector(v);
  add_formulas({physics.force[0], physics.force[1], physics.force[2]});
  for (const Boundary& b : setup.boundaries) {
    for (const std::string& face : b.faces) text += face + ";";
    add_numbers({static_cast<double>(b.type)});
    add_formulas({b.where, b.velocity[0], b.velocity[1], b.velocity[2], b.temperature, b.heat_flux, b.pressure});
  }
  // What the first release did not have counts only where it is used, so that its checkpoints keep their number.
  if (const std::optional<Les>& les = physics.les;
      les && (les->model != EddyModel::kWale || les->has_directional_width))
    text += fmt::format("{},{},{};", static_cast<int>(les->model), les->has_directional_width,
                        fmt::join(les->average, ","));
  if (physics.rotation != Vec3{}) add_vector(physics.rotation);
  if (!physics.heat_source.is_zero()) add_formulas({physics.heat_source});
  for (const PassiveScalar& scalar : physics.scalars)
    text += fmt::format("{},{},{},{};", scalar.name, scalar.schmidt, scalar.source.canonical_text(), scalar.bounded);
  for (const Boundary& b : setup.boundaries) {
    const std::size_t before = text.size();
    for (const auto& [name, value] : b.scalars) text += name + "=" + value.canonical_text();
    for (const auto& [name, flux] : b.scalar_fluxes) text += name + "'" + flux.canonical_text();
    if (b.wall_model) text += "law";
    if (b.recycle) add_vector(*b.recycle);
    if (b.turbulence) {
      const auto& [intensity, s, length, seed] = *b.turbulence;
      add_formulas({intensity, s[0], s[1], s[2], s[3], s[4], s[5]});
      add_numbers({length[0], length[1], length[2], static_cast<double>(seed)});
    }
    if (text.size() > before) text += b.faces.front();
  }
  std::uint64_t hash = 0;
  for (const char letter : text) hash = scramble(hash, static_cast<unsigned char>(letter));
  return hash >> 11U;
}

}  // namespace skewflow
