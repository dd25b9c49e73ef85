#include "case/constants.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

bool is_same(const Formula& a, const Formula& b) { return a.canonical_text() == b.canonical_text(); }

bool is_same(const std::optional<Formula>& a, const std::optional<Formula>& b) {
  return a && b ? is_same(*a, *b) : !a && !b;
}

bool is_same(const FormulaBlock& a, const FormulaBlock& b) {
  return a.cells == b.cells && a.stretch == b.stretch && is_same(a.position[0], b.position[0]) &&
         is_same(a.position[1], b.position[1]) && is_same(a.position[2], b.position[2]);
}

bool is_same(const GridSpec& a, const GridSpec& b) {
  const Extrusion first = a.extrude.value_or(Extrusion{});
  const Extrusion second = b.extrude.value_or(Extrusion{});
  return first.cells == second.cells && first.span == second.span &&
         std::equal(a.blocks.begin(), a.blocks.end(), b.blocks.begin(), b.blocks.end(),
                    [](const FormulaBlock& one, const FormulaBlock& other) { return is_same(one, other); });
}

fs::path made_absolute(const fs::path& file) {
  std::error_code ignored;
  return fs::absolute(file, ignored);
}

}  // namespace

CaseSource::CaseSource(std::string yaml, std::vector<std::string> settings, fs::path file)
    : yaml_(std::move(yaml)),
      settings_(std::move(settings)),
      file_(std::move(file)),
      absolute_file_(made_absolute(file_)) {}

CaseSource CaseSource::of_file(const fs::path& file, const std::vector<std::string>& settings) {
  const std::optional<std::string> yaml = read_bytes(file, limits::kFileBytes);
  return {yaml ? *yaml : load_case(file).as_run, settings, file};  // load_case() says why it cannot be read
}

Case CaseSource::read(const Constants& values) const {
  std::vector<std::string> settings = settings_;
  for (const auto& [name, value] : values) settings.push_back(fmt::format("constants.{}={}", name, value));
  // The program may have moved to another folder since.
  return parse_case(yaml_, settings, made_absolute(file_) == absolute_file_ ? file_ : absolute_file_);
}

Constants constants_of(const Case& setup) {
  Node tree = parse_yaml(setup.as_run, setup.file.string());
  Context context;
  context.file = setup.file;
  const Entry root = Entry(tree, context).section();
  read_field_names(root["physics"]);
  read_names(root["constants"], root["definitions"]);
  return context.constants;
}

std::string changed_structure(const Case& before, const Case& after) {
  if (!is_same(before.grid, after.grid)) return "the grid";
  for (std::size_t b = 0; b < before.boundaries.size(); ++b) {
    if (!is_same(before.boundaries[b].where, after.boundaries[b].where))
      return fmt::format("boundaries.{}.where", printable(before.boundaries[b].name));
  }
  if (before.scheme.wall_pressure != after.scheme.wall_pressure) return "scheme.wall_pressure";
  if (before.scheme.outer_tolerance != after.scheme.outer_tolerance) return "scheme.outer_tolerance";
  if (before.statistics && after.statistics && before.statistics->start != after.statistics->start)
    return "statistics.start";
  return "";
}

bool has_other_terms(const Case& before, const Case& after) {
  Case with_old_values = after;
  with_old_values.boundaries = before.boundaries;
  for (std::size_t b = 0; b < after.boundaries.size(); ++b)
    with_old_values.boundaries[b].pressure = after.boundaries[b].pressure;
  return equations_fingerprint(with_old_values) != equations_fingerprint(before);
}

}  // namespace skewflow
