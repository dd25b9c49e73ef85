// The equations and their start: physics, initial and exact.
#include <fmt/format.h>

#include <cmath>

#include "base/errors.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

constexpr std::int64_t kLargestSeed = (std::int64_t{1} << 53) - 1;  // formulas hold it exactly

std::optional<Wale> read_les(const Entry& entry, const Case& setup) {
  if (!entry.given()) return std::nullopt;
  const Entry model = entry.is_map() ? entry.section()["model"].or_default("wale") : entry;
  const bool is_on = model.choice({"wale", "none"}) == 0;
  Wale wale;
  if (entry.is_map()) {
    wale.constant = entry["constant"].or_default(fmt::format("{}", wale.constant)).non_negative();
    wale.prandtl = entry["prandtl"].or_default(fmt::format("{}", wale.prandtl)).positive();
  }
  if (is_on && setup.time.steady) {
    entry.fail("a large-eddy simulation follows eddies in time, so it cannot be steady. Remove it, or give time.end");
  }
  return is_on ? std::optional(wale) : std::nullopt;
}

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
  physics.force = checked_steady(read_vector_formula(or_default_vector(entry["force"])), setup);
  const Entry gradient = entry["pressure_gradient"];
  const Entry bulk = entry["bulk_velocity"];
  gradient.exclude(bulk, "A fixed flow rate decides the pressure gradient: keep one");
  if (gradient.given()) physics.pressure_gradient = read_vector(gradient);
  if (bulk.given()) {
    physics.bulk_velocity = read_vector(bulk);
    if (norm(*physics.bulk_velocity) == 0) bulk.fail("a zero vector has no direction to drive along. Remove the key");
  }
}

Noise read_noise(const Entry& entry) {
  Noise noise;
  noise.amplitude = entry["amplitude"].required("the root mean square of a velocity component").non_negative();
  noise.seed = entry["seed"].or_default(std::to_string(noise.seed)).whole(0, kLargestSeed);
  noise.length = entry["length"].positive_if_given();
  return noise;
}

}  // namespace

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
  setup.physics.les = read_les(entry["les"], setup);
}

// These formulas may use t, which is 0, so that one anchor can serve both `initial` and `exact`.
void read_initial(const Entry& entry, Case& setup) {
  entry.section();
  Initial& initial = setup.initial;
  initial.velocity = read_vector_formula(or_default_vector(entry["velocity"]));
  if (entry["pressure"].given()) initial.pressure = entry["pressure"].formula();
  check_heat(entry["temperature"], setup);
  if (setup.physics.prandtl) initial.temperature = entry["temperature"].or_default("0").formula();
  if (entry["noise"].given()) initial.noise = read_noise(entry["noise"].section());
  if (entry["from"].given()) initial.from = entry["from"].path();
}

void read_exact(const Entry& entry, Case& setup) {
  if (!entry.given() || !entry.section()["velocity"].given()) return;
  setup.exact = Exact{checked_steady(read_vector_formula(entry["velocity"]), setup)};
}

}  // namespace skewflow
