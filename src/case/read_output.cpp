#include <fmt/format.h>

#include "case/fields.hpp"
#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

// One point, or a list of them.
std::vector<Vec3> read_points(const Entry& list) {
  const std::vector<Node>& children = list.node().children;
  if (children.empty())
    list.fail("expected a point [x, y], a list of points, or a line {from: ..., to: ..., points: ...}");
  if (children.front().kind != Node::Kind::kList) return {read_point(list)};
  std::vector<Vec3> points;
  for (const Entry& item : list.items()) points.push_back(read_point(item));
  return points;
}

std::vector<Vec3> read_line(const Entry& entry) {
  const Vec3 from = read_point(entry["from"].required("the ends of a line in 'from' and 'to', or points in 'at'"));
  const Vec3 to = read_point(entry["to"].required("the other end of the line"));
  const std::int64_t count = entry["points"].or_default("101").whole(2, limits::kPoints);
  std::vector<Vec3> points(count, to);
  for (std::int64_t n = 0; n + 1 < count; ++n) {
    points[n] = from + (static_cast<double>(n) / static_cast<double>(count - 1)) * (to - from);
  }
  return points;
}

std::vector<Vec3> read_sample(const Entry& entry) {
  if (!entry.is_map()) return read_points(entry);
  entry.section();
  for (const char* key : {"from", "to", "points"}) entry["at"].exclude(entry[key], "Give either a line or points");
  return entry["at"].given() ? read_points(entry["at"]) : read_line(entry);
}

std::vector<Sample> read_samples(const Entry& map) {
  std::vector<Sample> samples;
  std::size_t points = 0;
  for (const Entry& entry : map.named_as_files("{middle: {from: [0.5, 0], to: [0.5, 1]}}")) {
    samples.push_back({entry.node().key, read_sample(entry), entry.place()});
    points += samples.back().points.size();
    if (points > limits::kPoints) {
      entry.fail(fmt::format("together these are more than the limit of {} points. Use fewer", limits::kPoints));
    }
  }
  return samples;
}

Words solved_fields(const Case& setup) {
  Words names{"pressure"};
  for (const FieldSpec& field : transported_fields(setup, 3)) names.push_back(field.name);
  return names;
}

Words with_derived_fields(Words names) {
  names.insert(names.end(), {"vorticity", "q_criterion", "eddy_viscosity"});
  return names;
}

Words boundary_fields(const Case& setup) {
  Words names = solved_fields(setup);
  names.emplace_back("shear");
  if (setup.physics.prandtl) names.emplace_back("heat_flux");
  return names;
}

Words read_fields(const Entry& list, const Words& known, const Case& setup) {
  Words fields;
  for (const Entry& item : list.items()) {
    const std::string typed = item.text("one of " + joined(known));
    const std::string& field = contains(known, typed) ? typed : known[item.choice(known)];
    // A case stays valid when its model is switched off for comparison.
    if ((field != "eddy_viscosity" || setup.physics.les) && !contains(fields, field)) fields.push_back(field);
  }
  return fields;
}

// The default is not written into the case as run, since it follows the physics.
Words read_fields_or(const Words& usual, const Entry& list, const Words& known, const Case& setup) {
  if (!list.given()) return usual;
  if (list.items().empty()) list.fail("the list is empty. Choose from " + joined(known) + ", or remove this key");
  return read_fields(list, known, setup);
}

int read_boundary_name(const Entry& entry, const Case& setup) {
  const std::string typed = entry.text("the name of a boundary");
  Words known;
  for (const Boundary& boundary : setup.boundaries) {
    if (lower_case(boundary.name) == lower_case(typed)) return static_cast<int>(known.size());
    known.push_back(boundary.name);
  }
  entry.fail(
      fmt::format("unknown boundary {}.{} Use a name from 'boundaries'", in_quotes(typed), suggestion(typed, known)));
}

Words read_surfaces(const Entry& list, const Case& setup) {
  Words surfaces;
  for (const Entry& item : list.items()) {
    const std::string& name = setup.boundaries[read_boundary_name(item, setup)].name;
    if (!contains(surfaces, name)) surfaces.push_back(name);
  }
  return surfaces;
}

Plane read_plane(const Entry& entry, const Case& setup) {
  Plane plane;
  plane.name = entry.node().key;
  plane.place = entry.place();
  if (plane.name.find(':') != std::string::npos || plane.name != trimmed(plane.name))
    entry.fail("XDMF cannot refer to a folder whose name has a colon, or a space at an end. Rename the plane");
  if (lower_case(plane.name).find(".xdmf") != std::string::npos)
    entry.fail("a folder with .xdmf in its name could clash with another plane's index. Rename the plane");
  entry.section();
  const Words places{"i", "j", "k", "boundary"};
  for (std::size_t n = 0; n < places.size(); ++n) {
    for (std::size_t other = 0; other < n; ++other)
      entry[places[other]].exclude(entry[places[n]], "A plane has one of i, j, k and boundary");
  }
  plane.blocks = read_indices(entry["block"]);
  plane.every = entry["every"].positive_if_given();
  if (entry["boundary"].given()) {
    entry["block"].refuse_if_given("a boundary is written whole. Remove this key");
    plane.boundary = read_boundary_name(entry["boundary"], setup);
    plane.fields = read_fields_or(boundary_fields(setup), entry["fields"], boundary_fields(setup), setup);
    return plane;
  }
  while (plane.axis < 3 && !entry[places[plane.axis]].given()) ++plane.axis;
  if (plane.axis == 3) entry.fail("give a layer of cells, as in {k: 16}, or a boundary, as in {boundary: walls}");
  plane.layer = entry[places[plane.axis]].count(limits::kCellsAlong) - 1;
  plane.fields =
      read_fields_or(solved_fields(setup), entry["fields"], with_derived_fields(solved_fields(setup)), setup);
  return plane;
}

}  // namespace

void read_output(const Entry& entry, Case& setup) {
  entry.section();
  Output& output = setup.output;
  output.fields_every = entry["fields_every"].positive_if_given();
  output.checkpoint_every = entry["checkpoint_every"].positive_if_given();
  output.fields =
      read_fields_or(solved_fields(setup), entry["fields"], with_derived_fields(solved_fields(setup)), setup);
  output.extra_fields = read_fields(entry["extra_fields"], with_derived_fields({}), setup);
  output.single_precision = entry["precision"].or_default("double").choice({"double", "single"}) == 1;
  for (const Entry& plane : entry["planes"].named_as_files("{middle: {k: 16, every: 0.1}}"))
    output.planes.push_back(read_plane(plane, setup));
  output.samples = read_samples(entry["samples"]);
  output.probes = read_samples(entry["probes"]);
  output.surfaces = read_surfaces(entry["surfaces"], setup);
  output.monitor_every = entry["monitor_every"].or_default("1").count();
  output.moment_centre = read_point(or_default_vector(entry["moment_centre"]));
}

}  // namespace skewflow
