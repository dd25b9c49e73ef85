// How the run advances: time, scheme and statistics.
#include <cmath>

#include "case/sections.hpp"

namespace skewflow {
namespace {

constexpr std::int64_t kMostSteps = 1'000'000'000'000'000;
constexpr double kFinestAccuracy = 1e-8;
constexpr double kCoarsestAccuracy = 0.1;

// A setting that switches between steady and unsteady takes with it what the file gave for the other kind of run.
void settle_kind_of_run(const Entry& time) {
  const Entry steady = time["steady"];
  const Entry end = time["end"];
  if (!steady.or_default("false").flag() || !end.given()) return;
  steady.exclude(end, "A steady run has no end time: keep one, and bound a steady run with time.max_steps");
  for (const char* key : {"dt", "cfl", "accuracy", "max_dt", "tolerance", "max_steps"})
    time[key].give_way_to(steady.node().from_setting ? steady : end);
}

void read_steady(const Entry& entry, Time& time) {
  entry["cfl"].refuse_if_given(
      "a steady run chooses its own pseudo time step. Remove this key, or fix the step with time.dt");
  entry["max_dt"].refuse_if_given("a steady run has no time step to bound. Remove this key");
  entry["accuracy"].refuse_if_given("a steady run has no error in time. Remove this key, and see time.tolerance");
  time.tolerance = entry["tolerance"].or_default("1e-8").positive();
  entry["max_steps"].or_default("5000");
}

void read_unsteady(const Entry& entry, Time& time) {
  time.end = entry["end"].required("the end time, or 'steady: true'").non_negative();
  entry["tolerance"].give_way_to(entry["steady"]);
  entry["tolerance"].refuse_if_given(
      "only a steady run has it. Remove it; scheme.outer_tolerance bounds a time step's iteration");
  entry["dt"].exclude(entry["cfl"], "Keep dt for a fixed time step, or cfl for one that adapts");
  if (!entry["dt"].given() && !entry["cfl"].or_default("auto").is("auto")) time.cfl = entry["cfl"].positive();
  time.max_dt = entry["max_dt"].positive_if_given();
  time.accuracy = entry["accuracy"].positive_if_given().value_or(Time::kDefaultAccuracy);
  if (time.accuracy < kFinestAccuracy || time.accuracy > kCoarsestAccuracy)
    entry["accuracy"].fail("this is a relative error, and must lie between 1e-8 and 0.1");
}

// `damping` belongs to pressure-difference, so a case that gives a rate asks for that.
const char* default_interpolation(const Entry& scheme, const Case& setup) {
  if (setup.time.steady) return "rhie-chow";
  const bool is_damped = scheme["damping"].given() && !scheme["damping"].is("auto");
  return std::isinf(setup.physics.reynolds) || is_damped ? "pressure-difference" : "momentum-weighted";
}

std::optional<double> number_or_auto(const Entry& entry) {
  if (!entry.is("auto")) return entry.non_negative();
  entry.set("auto");
  return std::nullopt;
}

Spectrum read_spectrum(const Entry& entry) {
  entry.section();
  Spectrum spectrum;
  spectrum.name = entry.node().key;
  spectrum.place = entry.place();
  const Words directions{"i", "j", "k"};
  spectrum.along = static_cast<int>(entry["along"].required("a periodic direction: i, j or k").choice(directions));
  entry[directions[spectrum.along]].refuse_if_given("a spectrum takes all cells along its direction. Remove this key");
  for (int axis = 0; axis < 3; ++axis) spectrum.layers[axis] = read_indices(entry[directions[axis]]);
  spectrum.blocks = read_indices(entry["block"]);
  spectrum.every_steps = entry["every_steps"].or_default(std::to_string(spectrum.every_steps)).count();
  return spectrum;
}

}  // namespace

void read_time(const Entry& entry, Case& setup) {
  entry.section();
  Time& time = setup.time;
  settle_kind_of_run(entry);
  time.steady = entry["steady"].or_default("false").flag();
  if (time.steady) {
    read_steady(entry, time);
  } else {
    read_unsteady(entry, time);
  }
  time.dt = entry["dt"].positive_if_given();
  if (entry["max_steps"].given()) time.max_steps = entry["max_steps"].whole(0, kMostSteps);
  time.wall_limit = entry["wall_limit"].positive_if_given();
}

void read_scheme(const Entry& entry, Case& setup) {
  entry.section();
  Scheme& scheme = setup.scheme;
  const Entry interpolation = entry["interpolation"].or_default(default_interpolation(entry, setup));
  scheme.interpolation = static_cast<Interpolation>(
      interpolation.choice({"pressure-difference", "rhie-chow", "direct", "conservative", "momentum-weighted"}));
  if (setup.time.steady && scheme.interpolation != Interpolation::kRhieChow) {
    interpolation.fail(
        "a steady run needs rhie-chow, the only interpolation that damps a standing checkerboard in the "
        "pressure. Remove this key, or give time.end instead");
  }
  const bool inviscid = std::isinf(setup.physics.reynolds);
  scheme.damping = number_or_auto(entry["damping"].or_default(inviscid || setup.boundaries.empty() ? "0" : "auto"));
  const bool keeps_energy = inviscid || scheme.interpolation == Interpolation::kConservative;
  scheme.wall_pressure = static_cast<WallPressure>(entry["wall_pressure"]
                                                       .or_default(keeps_energy ? "mirrored" : "extrapolated")
                                                       .choice({"extrapolated", "mirrored"}));
  scheme.pressure_solver =
      static_cast<PressureSolver>(entry["pressure_solver"].or_default("bicgstab").choice({"bicgstab", "relaxation"}));
  scheme.outer_tolerance = number_or_auto(entry["outer_tolerance"].or_default("auto"));
  scheme.max_outer = entry["max_outer"].or_default(std::to_string(scheme.max_outer)).count();
}

void read_statistics(const Entry& entry, Case& setup) {
  if (!entry.given()) return;
  entry.section();
  if (setup.time.steady)
    entry.fail("a steady run has no time to average over. Remove this key, or give time.end instead");
  Statistics& statistics = setup.statistics.emplace();
  statistics.start = entry["start"].or_default("0").non_negative();
  statistics.average = read_directions(entry["average"], entry.context().dimensions);
  statistics.budget = entry["budget"].or_default("false").flag();
  for (const Entry& spectrum : entry["spectra"].named_as_files("{streamwise: {along: i, j: [4, 12]}}"))
    statistics.spectra.push_back(read_spectrum(spectrum));
}

}  // namespace skewflow
