// The models of turbulence: physics.les, and a boundary's wall_model, turbulence and recycle.
#include <fmt/format.h>

#include <cmath>

#include "case/sections.hpp"

namespace skewflow {
namespace {

void refuse_if_steady(const Entry& entry, const Case& setup, const std::string& what) {
  if (setup.time.steady)
    entry.fail(what + " follows eddies in time, so it cannot be steady. Remove it, or give time.end");
}

// Those of another model are forgotten if a setting has changed the model, so that one case can compare them.
void read_model_settings(const Entry& entry, Les& les) {
  const bool is_dynamic = les.model == EddyModel::kDynamicSmagorinsky;
  if (les.model != EddyModel::kWale) entry["constant"].give_way_to(entry["model"]);
  if (!is_dynamic) entry["average"].give_way_to(entry["model"]);
  if (is_dynamic) {
    entry["constant"].refuse_if_given("the dynamic model finds its own constant. Remove this key");
    if (entry["average"].is("local")) {
      les.average = {};
    } else if (entry["average"].given()) {
      les.average = read_directions(entry["average"], entry.context().dimensions);
    }
  } else {
    entry["average"].refuse_if_given("only the model dynamic-smagorinsky takes averages. Remove this key");
    if (les.model == EddyModel::kWale) entry["constant"].or_default(fmt::format("{}", les.constant));
    if (entry["constant"].given()) les.constant = entry["constant"].non_negative();
  }
  if (entry["width"].given()) les.has_directional_width = entry["width"].choice({"volume", "directional"}) == 1;
  les.prandtl = entry["prandtl"].or_default(fmt::format("{}", les.prandtl)).positive();
}

Vec3 read_lengths(const Entry& entry) {
  entry.required("the size of the eddies");
  if (!entry.is_list()) return entry.positive() * Vec3{1, 1, 1};
  const std::vector<Entry> lengths = components(entry, entry.context().dimensions);
  return {lengths[0].positive(), lengths[1].positive(), lengths.back().positive()};
}

InflowTurbulence read_inflow_turbulence(const Entry& entry) {
  InflowTurbulence turbulence;
  const Entry stresses = entry["stresses"];
  entry["intensity"].exclude(stresses, "Each gives the strength of the eddies: keep one");
  if (stresses.given()) {
    const std::vector<Entry> items = stresses.items();
    if (items.size() != turbulence.stresses.size())
      stresses.fail("expected six entries, in 2D too: [uu, vv, ww, uv, uw, vw]");
    for (std::size_t n = 0; n < items.size(); ++n)
      turbulence.stresses[n] = items[n].formula(Formula::Variables::kSpace);
  } else {
    turbulence.intensity =
        entry["intensity"].required("it, as in 0.05, or the 'stresses'").formula(Formula::Variables::kSpace);
  }
  turbulence.length = read_lengths(entry["length"]);
  turbulence.seed = read_seed(entry["seed"]);
  return turbulence;
}

}  // namespace

void read_les(const Entry& entry, Case& setup) {
  constexpr double kVremanConstant = 0.07;
  if (!entry.given()) return;
  const Entry model = entry.is_map() ? entry.section()["model"].or_default("wale") : entry;
  const std::size_t choice = model.choice({"wale", "vreman", "dynamic-smagorinsky", "none"});
  if (model.is("none")) return;
  refuse_if_steady(entry, setup, "a large-eddy simulation");
  Les& les = setup.physics.les.emplace();
  les.model = static_cast<EddyModel>(choice);
  les.has_directional_width = les.model == EddyModel::kVreman;
  if (les.model == EddyModel::kVreman) les.constant = kVremanConstant;
  if (les.model == EddyModel::kDynamicSmagorinsky && setup.statistics) les.average = setup.statistics->average;
  if (entry.is_map()) read_model_settings(entry, les);
}

void read_boundary_turbulence(const Entry& entry, Boundary& boundary, const Case& setup) {
  const Entry wall_model = entry["wall_model"];
  if (wall_model.given() && wall_model.flag() && boundary.type != BoundaryType::kWall)
    refuse_for_type(wall_model, entry["type"], "only a wall takes a wall model. Remove it, or change the type");
  boundary.wall_model = wall_model.given() && wall_model.flag();
  if (boundary.wall_model) {
    refuse_if_steady(wall_model, setup, "a run with a wall model");
    if (std::isinf(setup.physics.reynolds)) wall_model.fail("the law of the wall needs a finite physics.reynolds");
  }
  for (const char* key : {"turbulence", "recycle"}) {
    if (boundary.type != BoundaryType::kInflow)
      refuse_for_type(entry[key], entry["type"], "only an inflow takes this key. Remove it, or change the type");
    if (entry[key].given()) refuse_if_steady(entry[key], setup, "a turbulent inflow");
  }
  if (entry["turbulence"].given()) boundary.turbulence = read_inflow_turbulence(entry["turbulence"].section());
  if (!entry["recycle"].given()) return;
  boundary.recycle = read_vector(entry["recycle"]);
  if (norm(*boundary.recycle) == 0)
    entry["recycle"].fail("give the way from the inflow to a plane downstream, as in [6, 0, 0]");
}

}  // namespace skewflow
