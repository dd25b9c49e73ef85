// Lists with an entry per direction.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

// [0,5, 1] has two entries to its author and three to YAML.
bool has_decimal_comma(const std::vector<Node>& entries, int dimensions) {
  if (entries.size() <= (dimensions == 3 ? 3U : 2U)) return false;
  const auto is_fraction = [](const Node& node) { return node.among_digits && node.text != "0"; };
  const auto is_spaced = [](const Node& node) { return node.after_space; };
  const bool may_be_3d = dimensions == 0 && entries.size() == 3;
  return std::any_of(entries.begin(), entries.end(), is_fraction) &&
         (!may_be_3d || std::any_of(entries.begin() + 1, entries.end(), is_spaced));
}

std::vector<Entry> flow_components(const Entry& list) {
  const Context& context = list.context();
  return components(list, context.extruded && list.node().children.size() == 2 ? 2 : context.dimensions);
}

void settle_dimensions(const std::vector<Entry>& entries, bool z_is_zero) {
  int& dimensions = entries.front().context().dimensions;
  if (dimensions == 2 && !z_is_zero)
    entries.back().fail("a 2D flow has no z component. Give two entries, or a 3D grid");
  if (dimensions == 0 && entries.size() == 2) dimensions = 2;
  if (dimensions == 0 && !z_is_zero) dimensions = 3;
}

Vec3 numbers(const std::vector<Entry>& entries) {
  Vec3 result{};
  for (std::size_t n = 0; n < entries.size(); ++n) result[n] = entries[n].number();
  return result;
}

}  // namespace

std::vector<Entry> components(const Entry& list, int dimensions) {
  const std::string wanted = dimensions == 0 ? "2 or 3" : std::to_string(dimensions);
  const std::string example = dimensions == 3 ? "[a, b, c]" : "[a, b]";
  if (!list.is_list()) list.fail(fmt::format("expected a list of {} entries, as in {}", wanted, example));
  std::vector<Entry> entries = list.items();
  const int count = static_cast<int>(entries.size());
  const bool fits = count == 3 || (count == 2 && dimensions != 3);
  if (has_decimal_comma(list.node().children, dimensions)) {
    list.fail(
        fmt::format("expected {} entries, and this looks like a decimal comma. Write 0.5, not 0,5, and put a "
                    "space after each comma between entries",
                    wanted));
  }
  if (!fits) list.fail(fmt::format("expected a list of {} entries, as in {}, but found {}", wanted, example, count));
  return entries;
}

Vec3 read_vector(const Entry& list) {
  const std::vector<Entry> entries = flow_components(list);
  const Vec3 vector = numbers(entries);
  settle_dimensions(entries, vector[2] == 0);
  return vector;
}

VectorFormula read_vector_formula(const Entry& list, Formula::Variables variables) {
  const std::vector<Entry> entries = flow_components(list);
  VectorFormula vector;
  for (std::size_t n = 0; n < entries.size(); ++n) vector[n] = entries[n].formula(variables);
  settle_dimensions(entries, vector[2].is_zero());
  return vector;
}

Vec3 read_point(const Entry& list) {
  const std::vector<Entry> entries = flow_components(list);
  Vec3 point = numbers(entries);
  settle_dimensions(entries, true);
  if (list.context().dimensions == 2) point[2] = 0;
  return point;
}

Entry or_default_vector(const Entry& list, const std::string& first, const std::string& second) {
  return list.or_default_list(list.context().dimensions == 2 ? Words{first, second} : Words{first, second, "0"});
}

std::array<bool, 3> read_directions(const Entry& list, int dimensions) {
  std::array<bool, 3> chosen{};
  for (const Entry& item : list.items()) {
    const std::size_t axis = item.choice({"i", "j", "k"});
    if (axis == 2 && dimensions == 2) item.fail("a 2D grid has no direction k. Remove it, or give a 3D grid");
    chosen[axis] = true;
  }
  return chosen;
}

std::vector<int> read_indices(const Entry& list) {
  if (!list.given()) return {};
  std::set<int> indices;
  for (const Entry& item : list.items()) indices.insert(item.count(limits::kCellsAlong) - 1);
  if (indices.empty()) list.fail("the list is empty. Give a number from 1, or remove this key");
  return {indices.begin(), indices.end()};
}

}  // namespace skewflow
