#include <fmt/format.h>

#include <map>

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

Words read_extra_fields(const Entry& list, const Case& setup) {
  const Words known{"vorticity", "q_criterion", "eddy_viscosity"};
  Words fields;
  for (const Entry& item : list.items()) {
    const std::string& field = known[item.choice(known)];
    // A case stays valid when its model is switched off for comparison.
    if ((field != "eddy_viscosity" || setup.physics.les) && !contains(fields, field)) fields.push_back(field);
  }
  return fields;
}

Words read_surfaces(const Entry& list, const Case& setup) {
  Words known;
  std::map<std::string, std::string> by_lower_case;
  for (const Boundary& boundary : setup.boundaries) {
    known.push_back(boundary.name);
    by_lower_case[lower_case(boundary.name)] = boundary.name;
  }
  Words surfaces;
  for (const Entry& item : list.items()) {
    const std::string typed = item.text("the name of a boundary");
    const auto found = by_lower_case.find(lower_case(typed));
    if (found == by_lower_case.end()) {
      item.fail(fmt::format("unknown boundary {}.{} Use a name from 'boundaries'", in_quotes(typed),
                            suggestion(typed, known)));
    }
    if (!contains(surfaces, found->second)) surfaces.push_back(found->second);
  }
  return surfaces;
}

}  // namespace

void read_output(const Entry& entry, Case& setup) {
  entry.section();
  Output& output = setup.output;
  output.fields_every = entry["fields_every"].positive_if_given();
  output.checkpoint_every = entry["checkpoint_every"].positive_if_given();
  output.extra_fields = read_extra_fields(entry["extra_fields"], setup);
  output.samples = read_samples(entry["samples"]);
  output.probes = read_samples(entry["probes"]);
  output.surfaces = read_surfaces(entry["surfaces"], setup);
  output.monitor_every = entry["monitor_every"].or_default("1").count();
  output.moment_centre = read_point(or_default_vector(entry["moment_centre"]));
}

}  // namespace skewflow
