// The named scalars.
#include <fmt/format.h>

#include <set>

#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

constexpr const char* kScalarsExample = "{dye: {schmidt: 1}}";

// What tables, snapshots and checkpoints call the quantities of a field with these components.
Words names_in_results(const std::string& name) {
  Words names;
  for (const std::string& quantity : {name, name + name, "u" + name, "v" + name, "w" + name})
    names.insert(names.end(), {quantity, "mean_" + quantity});
  for (const char* ending :
       {"_old", "_range", "_flow", "_diffused", "_diffused_boundary_i", "_diffused_boundary_j", "_diffused_boundary_k"})
    names.push_back(name + ending);
  return names;
}

std::set<std::string> names_of_the_flow() {
  std::set<std::string> taken;
  for (const std::string& name :
       split("u v w p T i j k block step time velocity pressure temperature speed heat heat_flux shear volume "
             "vorticity vorticity_x vorticity_y vorticity_z q_criterion eddy_viscosity p_level flux_i flux_j flux_k "
             "jump_level_i jump_level_j jump_level_k",
             ' ')) {
    const Words derived =
        contains({"u", "v", "w", "p", "T"}, name) ? names_in_results(name) : Words{name, name + "_old", "mean_" + name};
    taken.insert(derived.begin(), derived.end());
  }
  return taken;
}

void check_scalar_name(const Entry& entry, std::set<std::string>& taken) {
  const std::string& name = entry.node().key;
  const Context& context = entry.context();
  check_name(entry, "scalar");
  if (name.size() > limits::kNameBytes)
    entry.fail(fmt::format("the name is longer than the limit of {} bytes", limits::kNameBytes));
  if (context.constants.count(name) + context.definitions.formulas.count(name) +
          context.definitions.tables.count(name) >
      0)
    entry.fail("a constant or a definition has this name too. Rename one");
  if (is_function_name(name) || contains({"x", "y", "z", "t", "pi", "inf", "infinity"}, lower_case(name)))
    entry.fail("formulas already use this name. Rename the scalar");
  const Words derived = names_in_results(name);
  for (const std::string& used : derived) {
    if (taken.count(used) > 0)
      entry.fail(fmt::format("the results would have two quantities named {}. Rename the scalar", in_quotes(used)));
  }
  taken.insert(derived.begin(), derived.end());
}

}  // namespace

void read_field_names(const Entry& physics) {
  Words& fields = physics.context().definitions.fields = {"u", "v", "w"};
  if (physics.section()["prandtl"].given()) fields.emplace_back("T");
  for (const Entry& entry : physics["scalars"].named(kScalarsExample)) {
    const std::string& name = entry.node().key;
    if (!contains({"x", "y", "z", "t", "xi", "eta", "zeta", "pi"}, lower_case(name))) fields.push_back(name);
  }
}

std::vector<PassiveScalar> read_scalars(const Entry& map, const Case& setup) {
  std::vector<PassiveScalar> scalars;
  std::set<std::string> taken = names_of_the_flow();
  for (const Entry& entry : map.named(kScalarsExample)) {
    check_scalar_name(entry, taken);
    const Entry schmidt = entry.section()["schmidt"].or_default("1");
    scalars.push_back({entry.node().key, schmidt.number_or_infinity(),
                       checked_steady(entry["source"].or_default("0").formula(Formula::Variables::kFlow), setup),
                       entry["bounded"].or_default("false").flag()});
    if (scalars.back().schmidt <= 0) schmidt.fail("must be greater than 0, or .inf for a scalar that does not diffuse");
  }
  return scalars;
}

NamedFormulas read_scalar_formulas(const Entry& map, const Case& setup) {
  Words known;
  for (const PassiveScalar& scalar : setup.physics.scalars) known.push_back(scalar.name);
  NamedFormulas formulas;
  for (const Entry& entry : map.named("{dye: 1}")) {
    const std::string& name = entry.node().key;
    if (!contains(known, name))
      entry.fail(fmt::format("unknown scalar.{} Name it under physics.scalars first", suggestion(name, known)));
    if (entry.given() || entry.node().blank) formulas.emplace(name, entry.formula());
  }
  return formulas;
}

}  // namespace skewflow
