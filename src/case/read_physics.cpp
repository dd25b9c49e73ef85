// The equations and their start: physics, initial and exact.
#include <fmt/format.h>

#include <cmath>

#include "base/errors.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

constexpr std::int64_t kLargestSeed = (std::int64_t{1} << 53) - 1;  // formulas hold it exactly

void read_buoyancy(const Entry& entry, Case& setup) {
  Physics& physics = setup.physics;
  const Entry rayleigh = entry["rayleigh"];
  check_heat(rayleigh, setup);
  if (rayleigh.given()) {
    physics.rayleigh = rayleigh.number();
    or_default_vector(entry["gravity"], "0", "-1");
  }
  if (physics.rayleigh != 0 && std::isinf(physics.reynolds)) {
    rayleigh.fail("the buoyancy Ra / (Re^2 Pr) vanishes in inviscid flow. Give a finite physics.reynolds");
  }
  if (entry["gravity"].given()) physics.gravity = read_vector(entry["gravity"]);
}

void read_driving(const Entry& entry, Case& setup) {
  Physics& physics = setup.physics;
  physics.force =
      checked_steady(read_vector_formula(or_default_vector(entry["force"]), Formula::Variables::kFlow), setup);
  const Entry gradient = entry["pressure_gradient"];
  const Entry bulk = entry["bulk_velocity"];
  gradient.exclude(bulk, "A fixed flow rate decides the pressure gradient: keep one");
  if (gradient.given()) physics.pressure_gradient = read_vector(gradient);
  if (bulk.given()) {
    physics.bulk_velocity = read_vector(bulk);
    if (norm(*physics.bulk_velocity) == 0) bulk.fail("a zero vector has no direction to drive along. Remove the key");
  }
}

Vec3 read_rotation(const Entry& list) {
  if (!list.given()) return {};
  if (!list.is_list() || list.node().children.size() != 3)
    list.fail("expected the frame's angular velocity with three entries, in 2D too, as in [0, 0, 1]");
  const std::vector<Entry> entries = components(list, 3);
  const Vec3 rotation{entries[0].number(), entries[1].number(), entries[2].number()};
  if (rotation[0] == 0 && rotation[1] == 0) return rotation;
  if (list.context().dimensions == 2)
    list.fail("a 2D flow can rotate only about z. Give [0, 0, rate], or a 3D grid, which may be one cell thick");
  list.context().dimensions = 3;
  return rotation;
}

Noise read_noise(const Entry& entry, const Case& setup) {
  Noise noise;
  noise.seed = read_seed(entry["seed"]);
  for (const char* key : {"amplitude", "length"})
    entry["spectrum"].exclude(entry[key], "A spectrum gives the eddies their size and strength: keep one");
  if (entry["spectrum"].given()) {
    noise.spectrum = entry["spectrum"].formula(Formula::Variables::kSpectrum);
    noise.develop = entry["develop"].or_default("0").non_negative();
    if (setup.time.steady && noise.develop > 0) entry["develop"].fail("a steady run has no time. Remove this key");
    return noise;
  }
  entry["develop"].give_way_to(entry["amplitude"]);
  entry["develop"].refuse_if_given("only noise with a spectrum can develop. Remove this key");
  noise.amplitude = entry["amplitude"].required("the root mean square of a velocity component").non_negative();
  noise.length = entry["length"].positive_if_given();
  return noise;
}

}  // namespace

std::uint64_t read_seed(const Entry& entry) { return entry.or_default("1").whole(0, kLargestSeed); }

Formula checked_steady(const Formula& formula, const Case& setup) {
  if (!setup.time.steady || !formula.depends_on_time()) return formula;
  throw InputError(fmt::format("{}: a steady run has no time, but {} uses t. Remove t, or give time.end instead",
                               formula.place(), in_quotes(formula.text())));
}

VectorFormula checked_steady(const VectorFormula& vector, const Case& setup) {
  return {checked_steady(vector[0], setup), checked_steady(vector[1], setup), checked_steady(vector[2], setup)};
}

void check_heat(const Entry& entry, const Case& setup) {
  if (!setup.physics.prandtl) {
    entry.refuse_if_given("needs the temperature equation. Turn it on with physics.prandtl, or remove this key");
  }
}

void read_physics(const Entry& entry, Case& setup) {
  entry.section();
  const Entry reynolds = entry["reynolds"].required("the Reynolds number, or .inf for inviscid flow");
  setup.physics.reynolds = reynolds.number_or_infinity();
  if (!std::isfinite(1 / setup.physics.reynolds) || setup.physics.reynolds < 0) {
    reynolds.fail(fmt::format("must be greater than 0, or .inf for inviscid flow, but is {}", setup.physics.reynolds));
  }
  setup.physics.prandtl = entry["prandtl"].positive_if_given();
  read_buoyancy(entry, setup);
  read_driving(entry, setup);
  setup.physics.rotation = read_rotation(entry["rotation"]);
  check_heat(entry["heat_source"], setup);
  if (entry["heat_source"].given())
    setup.physics.heat_source = checked_steady(entry["heat_source"].formula(Formula::Variables::kFlow), setup);
  setup.physics.scalars = read_scalars(entry["scalars"], setup);
}

// These formulas may use t, which is 0, so that one anchor can serve both `initial` and `exact`.
void read_initial(const Entry& entry, Case& setup) {
  entry.section();
  Initial& initial = setup.initial;
  initial.velocity = read_vector_formula(or_default_vector(entry["velocity"]));
  if (entry["pressure"].given()) initial.pressure = entry["pressure"].formula();
  check_heat(entry["temperature"], setup);
  if (setup.physics.prandtl) initial.temperature = entry["temperature"].or_default("0").formula();
  initial.scalars = read_scalar_formulas(entry["scalars"], setup);
  if (entry["noise"].given()) initial.noise = read_noise(entry["noise"].section(), setup);
  if (entry["from"].given()) initial.from = entry["from"].path();
}

void read_exact(const Entry& entry, Case& setup) {
  if (!entry.given() || !entry.section()["velocity"].given()) return;
  setup.exact = Exact{checked_steady(read_vector_formula(entry["velocity"]), setup)};
}

}  // namespace skewflow
