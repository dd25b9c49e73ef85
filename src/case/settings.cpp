// Changes to a case from the command line.
#include <fmt/format.h>

#include <set>
#include <utility>

#include "base/errors.hpp"
#include "case/document.hpp"
#include "case/encoding.hpp"
#include "case/formula_tokens.hpp"
#include "case/limits.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

using Kind = Node::Kind;

// Only a list, a map or quoted text is read as YAML, so that a formula needs no second pair of quotes.
Node parse_value(const std::string& text, const std::string& place) {
  if (text.size() > limits::kFileBytes) {
    throw InputError(fmt::format("{}: the value is longer than the limit of {} bytes", place, limits::kFileBytes));
  }
  if (text.find_first_of("[{\"'") == 0) return parse_yaml(decode_text(text, place), place, true);
  Node node;
  node.kind = text == "~" || lower_case(text) == "null" ? Kind::kNull : Kind::kText;
  node.text = text;
  node.from_setting = true;
  return node;
}

Node* find_child(Node& map, const std::string& key, std::string (*form)(std::string_view)) {
  for (Node& child : map.children) {
    if (child.key == key) return &child;
  }
  for (Node& child : map.children) {
    if (form(child.key) == form(key)) return &child;
  }
  return nullptr;
}

// The entry that the front of `path` names, which is taken off it. A user's name may itself hold dots.
Node& enter_map(Node& map, Words& path) {
  const std::string section = keyword_form(map.key);
  const bool holds_names = section == "boundaries" || section == "samples" || section == "probes";
  const auto form = section == "constants" || section == "definitions" ? trimmed
                    : holds_names                                      ? lower_case
                                                                       : keyword_form;
  for (auto end = holds_names ? path.end() : path.begin() + 1; end != path.begin(); --end) {
    if (Node* child = find_child(map, joined(Words(path.begin(), end), "."), form)) {
      path.erase(path.begin(), end);
      return *child;
    }
  }
  map.kind = Kind::kMap;
  Node& child = map.children.emplace_back();
  child.key = path.front();
  child.from_setting = true;
  path.erase(path.begin());
  return child;
}

Node& enter_list(Node& list, Words& path, const std::string& place) {
  for (std::size_t n = 0; n < list.children.size(); ++n) {
    if (path.front() != std::to_string(n + 1)) continue;
    path.erase(path.begin());
    return list.children[n];
  }
  throw InputError(fmt::format("{}: the list has no entry {}. Its entries count from 1 to {}", place,
                               in_quotes(path.front()), list.children.size()));
}

void apply_setting(Node& root, const std::string& setting, const std::string& file) {
  const std::string place = fmt::format("{}: --set {}", file, printable(setting));
  const std::size_t equals = setting.find('=');
  Words path = split(setting.substr(0, equals), '.');
  for (std::string& key : path) key = trimmed(key);
  if (equals == std::string::npos || contains(path, "") || path.size() > limits::kNesting) {
    throw InputError(place + ": a setting has the form key.path=value, as in --set physics.reynolds=400");
  }
  const std::string text = trimmed(setting.substr(equals + 1));
  if (text.empty()) throw InputError(place + ": the value is missing. Give one, or null to remove the key");
  Node value = parse_value(text, place);

  Node* node = &root;
  // Removing a key must not create its section, which could turn a feature on.
  while (!path.empty() && (node->kind != Kind::kNull || value.kind != Kind::kNull)) {
    if (node->kind == Kind::kText) {
      throw InputError(
          fmt::format("{}: {} holds a single value, not keys. Set it as a whole", place, in_quotes(node->key)));
    }
    node = node->kind == Kind::kList ? &enter_list(*node, path, place) : &enter_map(*node, path);
  }
  // A null stays in the tree, so that a misspelt key is still noticed.
  value.key = node->key;
  *node = std::move(value);
}

Words constant_names(Node& root) {
  Words names;
  if (const Node* constants = find_child(root, "constants", keyword_form)) {
    for (const Node& constant : constants->children) names.push_back(constant.key);
  }
  return names;
}

void collect_words(const Node& node, std::set<std::string>& words) {
  for (const Token& token : tokens_of(node.text)) words.insert(token.text);
  for (const Node& child : node.children) collect_words(child, words);
}

}  // namespace

void apply_settings(Node& root, const std::vector<std::string>& settings, const std::string& file) {
  const Words before = constant_names(root);
  for (const std::string& setting : settings) apply_setting(root, setting, file);

  // A slip in a constant's name would add a new one and leave the run as it was.
  const Words after = constant_names(root);
  if (after.size() <= before.size()) return;
  std::set<std::string> known(before.begin(), before.end());
  collect_words(root, known);
  for (const std::string& name : after) {
    const std::string advice = known.count(name) > 0 ? "" : suggestion(name, before);
    if (advice.empty()) continue;
    throw InputError(
        fmt::format("{}: --set constants.{}: no formula uses this constant.{}", file, printable(name), advice));
  }
}

}  // namespace skewflow
