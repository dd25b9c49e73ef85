#include "case/names.hpp"

#include <fmt/core.h>

#include <map>

#include "case/encoding.hpp"
#include "case/limits.hpp"

namespace skewflow {
namespace {

std::optional<std::string> why_no_file_name(std::string_view name) {
  if (name.empty()) return "is empty";
  if (name == "." || name == "..") return "names a folder";
  if (name.size() > limits::kNameBytes) return fmt::format("is longer than the limit of {} bytes", limits::kNameBytes);
  while (!name.empty()) {
    const std::optional<char32_t> character = take_character(name);
    if (!character) return "is not UTF-8 text";
    if (*character == '/') return "holds a '/'";
    if (is_control(*character)) return "holds a control character";
  }
  return std::nullopt;
}

}  // namespace

std::vector<Entry> entries_named_as_files(const Entry& map, const std::string& example) {
  std::vector<Entry> entries = map.named(example);
  std::map<std::string, std::string> taken;
  for (const Entry& entry : entries) {
    const std::string& name = entry.node().key;
    if (const auto reason = why_no_file_name(name)) {
      entry.fail(fmt::format("the name cannot be a file name in the result folder, as it {}. Rename it", *reason));
    }
    if (const auto [other, is_new] = taken.emplace(lower_case(name), name); !is_new) {
      entry.fail(
          fmt::format("the name differs from {} only in letter case, so the two would share a file on some "
                      "systems. Rename one",
                      in_quotes(other->second)));
    }
  }
  return entries;
}

}  // namespace skewflow
