#include <fmt/format.h>

#include <algorithm>

#include "case/sections.hpp"

namespace skewflow {
namespace {

const Words& side_names() {
  static const Words names{"imin", "imax", "jmin", "jmax", "kmin", "kmax"};
  return names;
}

// "2/jmin" for "2 / JMin"; nothing for any other kind of name.
std::optional<std::string> block_side(const std::string& typed) {
  const Words parts = split(keyword_form(typed), '/');
  const bool is_side = contains(side_names(), parts.back());
  const bool is_block =
      parts.size() == 2 && !parts[0].empty() && std::all_of(parts[0].begin(), parts[0].end(), is_digit);
  const bool is_negative = typed.rfind('-', 0) == 0;
  if (is_side && !is_negative && (parts.size() == 1 || is_block)) return joined(parts, "/");
  return std::nullopt;
}

std::vector<std::string> read_faces(const Entry& list, const std::string& boundary, const Case& setup) {
  const bool file_may_name_faces = !setup.grid.file.empty();
  if (file_may_name_faces || block_side(boundary)) list.or_default_list({boundary});
  std::vector<std::string> faces;
  for (const Entry& item : list.required("the sides it covers, as in 'faces: [jmin, jmax]'").items()) {
    const std::string typed = item.text("a face such as jmin or 2/jmin");
    const std::optional<std::string> side = block_side(typed);
    if (!side && !file_may_name_faces) {
      item.fail(fmt::format("unknown face {}.{} The faces are {}, and 2/jmin is that of block 2", in_quotes(typed),
                            suggestion(split(typed, '/').back(), side_names()), joined(side_names())));
    }
    faces.push_back(side.value_or(typed));
    item.set(faces.back());
  }
  if (faces.empty()) list.fail("the list is empty. Name a face such as jmin, or remove the boundary");
  return faces;
}

BoundaryType read_type(const Entry& entry) {
  for (const auto& [theirs, ours] : {std::pair{"inlet", "inflow"},
                                     {"outlet", "outflow"},
                                     {"no-slip", "wall"},
                                     {"symmetry", "slip"},
                                     {"free-slip", "slip"}}) {
    if (entry.is(theirs)) entry.fail(fmt::format("unknown value '{}'. Did you mean '{}'?", theirs, ours));
  }
  if (entry.is("periodic"))
    entry.fail("periodic sides are no boundary. Remove it, and list the direction in grid.periodic");
  return static_cast<BoundaryType>(entry.or_default("wall").choice({"wall", "slip", "inflow", "outflow"}));
}

void read_velocity(const Entry& entry, Boundary& boundary, const Case& setup) {
  const Entry velocity = entry["velocity"];
  if (boundary.type == BoundaryType::kSlip || boundary.type == BoundaryType::kOutflow) {
    refuse_for_type(velocity, entry["type"],
                    "only a wall or an inflow takes a velocity. Remove it, or change the type");
    return;
  }
  if (boundary.type == BoundaryType::kInflow) velocity.required("the velocity of the inflow, as in [1, 0]");
  boundary.velocity = checked_steady(read_vector_formula(or_default_vector(velocity)), setup);
}

std::optional<Formula> read_value(const Entry& entry, const Case& setup) {
  if (!entry.given()) return std::nullopt;
  return checked_steady(entry.formula(), setup);
}

void read_heat_and_pressure(const Entry& entry, Boundary& boundary, const Case& setup) {
  const Entry type = entry["type"];
  if (boundary.type == BoundaryType::kOutflow) {
    entry["temperature"].give_way_to(type);
    refuse_for_type(entry["heat_flux"], type, "no heat is conducted through an outflow. Remove this key");
  } else {
    refuse_for_type(entry["pressure"], type, "only an outflow takes a pressure. Remove it, or change the type");
  }
  entry["temperature"].exclude(entry["heat_flux"], "A boundary fixes one and the flow decides the other: keep one");
  for (const char* key : {"temperature", "heat_flux"}) check_heat(entry[key], setup);
  boundary.temperature = read_value(entry["temperature"], setup);
  boundary.heat_flux = read_value(entry["heat_flux"], setup);
  boundary.pressure = read_value(entry["pressure"], setup);
}

void read_scalar_conditions(const Entry& entry, Boundary& boundary, const Case& setup) {
  const Entry fluxes = entry["scalar_fluxes"];
  if (boundary.type == BoundaryType::kOutflow)
    refuse_for_type(fluxes, entry["type"], "nothing diffuses through an outflow. Remove this key");
  for (const Entry& value : entry["scalars"].named("{dye: 1}")) {
    for (const Entry& flux : fluxes.named("{dye: 0}")) {
      if (flux.node().key == value.node().key)
        value.exclude(flux, "A boundary fixes one and the flow decides the other: keep one");
    }
  }
  boundary.scalars = read_scalar_formulas(entry["scalars"], setup);
  boundary.scalar_fluxes = read_scalar_formulas(fluxes, setup);
  for (const NamedFormulas* formulas : {&boundary.scalars, &boundary.scalar_fluxes}) {
    for (const auto& named : *formulas) checked_steady(named.second, setup);
  }
}

}  // namespace

void refuse_for_type(const Entry& entry, const Entry& type, const std::string& reason) {
  entry.give_way_to(type);
  entry.refuse_if_given(reason);
}

void read_boundaries(const Entry& map, Case& setup) {
  for (const Entry& entry : map.named_as_files("{lid: {faces: [jmax], type: wall}}")) {
    entry.section();
    Boundary& boundary = setup.boundaries.emplace_back();
    boundary.name = entry.node().key;
    boundary.place = entry.place();
    boundary.faces = read_faces(entry["faces"], boundary.name, setup);
    if (entry["where"].given()) boundary.where = entry["where"].formula(Formula::Variables::kSpace);
    boundary.type = read_type(entry["type"]);
    read_velocity(entry, boundary, setup);
    read_heat_and_pressure(entry, boundary, setup);
    read_scalar_conditions(entry, boundary, setup);
    read_boundary_turbulence(entry, boundary, setup);
  }
}

}  // namespace skewflow
