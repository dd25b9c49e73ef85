#include "case/entry.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <utility>

#include "base/errors.hpp"
#include "case/encoding.hpp"
#include "case/formula_tokens.hpp"
#include "case/limits.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;
using Kind = Node::Kind;

// The shortest text that gives the same number, in a form that readers of YAML 1.1 also take for a number.
std::string number_text(double value) {
  std::string text = fmt::format("{}", value);
  const std::size_t exponent = text.find('e');
  if (exponent != std::string::npos && text.find('.') == std::string::npos) text.insert(exponent, ".0");
  return text;
}

void tidy_number(Node& node) {
  if (const auto value = plain_number(tokens_of(node.text))) node.text = number_text(*value);
}

bool is_there(const fs::path& path) {
  std::error_code ignored;
  return fs::exists(path, ignored);
}

std::optional<std::string> why_no_file_name(std::string_view name) {
  if (name.empty()) return "is empty";
  if (name == "." || name == "..") return "names a folder";
  if (name.size() > limits::kNameBytes) return fmt::format("is longer than the limit of {} bytes", limits::kNameBytes);
  for (const char32_t c : characters_of(name)) {
    if (is_surrogate(c)) return "is not UTF-8 text";
    if (c == '/') return "holds a '/'";
    if (is_control(c)) return "holds a control character";
  }
  return std::nullopt;
}

}  // namespace

bool Entry::is(const std::string& keyword) const {
  return node_->kind == Kind::kText && keyword_form(node_->text) == keyword_form(keyword);
}

std::string Entry::place() const {
  const std::string file = context_->file.string();
  if (node_->from_setting) return fmt::format("{}: --set {}", file, path_);
  return fmt::format("{}:{}{}{}", file, node_->line, path_.empty() ? "" : ": ", path_);
}

void Entry::fail(const std::string& message) const { throw InputError(place() + ": " + message); }

void Entry::fail_type(const std::string& expected) const {
  std::string found = is_map() ? "a map" : is_list() ? "a list" : given() ? in_quotes(node_->text) : "nothing";
  if (is_map() && !node_->children.empty() && node_->children.front().key.find('?') != std::string::npos) {
    found += ". Put quotes around a formula with ? and :";
  } else if (node_->text.find_first_of(":=") != std::string::npos) {
    found += ". Write 'key: value', with a space after the colon";
  }
  fail(fmt::format("expected {}, but found {}", expected, found));
}

void Entry::refuse_if_given(const std::string& reason) const {
  if (given()) fail(reason);
}

void Entry::exclude(const Entry& rival, const std::string& reason) const {
  if (!given() || !rival.given()) return;
  if (node_->from_setting == rival.node_->from_setting) {
    rival.fail(fmt::format("cannot be given together with {}. {}", path_, reason));
  }
  (node_->from_setting ? rival : *this).remove();
}

Entry Entry::required(const std::string& what) const {
  if (!given()) fail("is missing. Give " + what);
  return *this;
}

Entry Entry::or_default(const std::string& text) const {
  if (!given()) set(text);
  return *this;
}

Entry Entry::or_default_list(const Words& texts) const {
  if (given()) return *this;
  node_->kind = Kind::kList;
  for (const std::string& text : texts) node_->children.push_back({Kind::kText, "", text, {}, node_->line});
  return *this;
}

void Entry::set(const std::string& text) const {
  node_->kind = Kind::kText;
  node_->text = text;
}

void Entry::remove() const {
  node_->kind = Kind::kNull;
  node_->children.clear();
}

Entry Entry::child(Node& node, const std::string& name, const std::string& pattern) const {
  Entry entry(node, *context_);
  entry.path_ = path_.empty() ? name : path_ + "." + name;
  entry.pattern_ = pattern_.empty() ? pattern : pattern_ + "." + pattern;
  return entry;
}

Entry Entry::section() const {
  const Words& keys = keys_of(pattern_);
  if (given() && !is_map()) fail_type("a map with some of the keys " + joined(keys));
  Node absent;
  absent.line = node_->line;
  absent.from_setting = node_->from_setting;
  std::vector<Node> ordered(keys.size(), absent);
  for (Node& typed : node_->children) {
    if (path_.empty() && lower_case(typed.key).rfind("x-", 0) == 0) continue;  // a place for anchors and notes
    const Entry entry = child(typed, printable(typed.key), "");
    const std::string form = keyword_form(typed.key);
    const auto key = std::find_if(keys.begin(), keys.end(), [&](const auto& k) { return keyword_form(k) == form; });
    if (key == keys.end()) entry.fail("unknown key. " + advice_on_unknown_key(pattern_, typed.key));
    if (typed.blank && !may_be_blank(*key))
      entry.fail("has no value. Give one, with any keys under it indented, or remove the key");
    Node& slot = ordered[key - keys.begin()];
    if (!slot.key.empty()) {
      entry.fail(fmt::format("the key is repeated (first on line {}, as {}). Keep one of the two", slot.line,
                             in_quotes(slot.key)));
    }
    slot = std::move(typed);
  }
  for (std::size_t n = 0; n < keys.size(); ++n) ordered[n].key = keys[n];
  node_->kind = Kind::kMap;
  node_->children = std::move(ordered);
  return *this;
}

Entry Entry::operator[](const std::string& key) const {
  for (Node& node : node_->children) {
    if (node.key == key) return child(node, key, key);
  }
  throw std::logic_error(fmt::format("'{}' is not in the table of keys of '{}'", key, pattern_));
}

std::vector<Entry> Entry::named(const std::string& example) const {
  const bool is_empty_list = is_list() && node_->children.empty();
  if (given() && !is_map() && !is_empty_list) fail_type("a map with names of your choice, as in " + example);
  std::vector<Entry> entries;
  for (Node& node : node_->children) {
    if (node.kind != Kind::kNull || !node.from_setting) entries.push_back(child(node, printable(node.key), "*"));
  }
  return entries;
}

std::vector<Entry> Entry::named_as_files(const std::string& example) const {
  std::vector<Entry> entries = named(example);
  std::map<std::string, std::string> taken;
  for (const Entry& entry : entries) {
    const std::string& name = entry.node().key;
    if (const auto reason = why_no_file_name(name)) {
      entry.fail(fmt::format("the name cannot be a file name in the result folder, as it {}. Rename it", *reason));
    }
    if (const auto [other, is_new] = taken.emplace(lower_case(name), name); !is_new) {
      entry.fail("the name differs from " + in_quotes(other->second) +
                 " only in letter case, so the two would share a file on some systems. Rename one");
    }
  }
  return entries;
}

std::vector<Entry> Entry::items() const {
  if (is_map()) fail_type("a list in [ ]");
  if (node_->kind == Kind::kText) {
    node_->children = {Node{Kind::kText, "", std::exchange(node_->text, ""), {}, node_->line}};
    node_->children.front().from_setting = node_->from_setting;
  }
  node_->kind = Kind::kList;
  std::vector<Entry> entries;
  for (Node& node : node_->children) entries.push_back(child(node, std::to_string(entries.size() + 1), "*"));
  return entries;
}

std::string Entry::text(const std::string& what) const {
  if (node_->kind != Kind::kText) fail_type(what);
  node_->text = trimmed(node_->text);
  if (node_->text.empty()) fail_type(what);
  return node_->text;
}

std::size_t Entry::choice(const Words& choices) const {
  const std::string typed = text("one of " + joined(choices));
  for (std::size_t n = 0; n < choices.size(); ++n) {
    if (!is(choices[n])) continue;
    set(choices[n]);
    return n;
  }
  fail(
      fmt::format("unknown value {}.{} Choose from {}", in_quotes(typed), suggestion(typed, choices), joined(choices)));
}

bool Entry::flag() const {
  if (is("yes") || is("on") || node_->text == "1") set("true");
  if (is("no") || is("off") || node_->text == "0") set("false");
  return choice({"true", "false"}) == 0;
}

fs::path Entry::path() const {
  std::string typed = text("a path");
  if (typed.find('\0') != std::string::npos) fail_type("a path");
  const char* home = std::getenv("HOME");  // NOLINT(concurrency-mt-unsafe): no thread sets it
  if (home != nullptr && typed.rfind("~/", 0) == 0) typed.replace(0, 1, home);
  std::string with_slashes = typed;
  std::replace(with_slashes.begin(), with_slashes.end(), '\\', '/');

  const fs::path folder = context_->file.parent_path();
  fs::path found = folder / typed;
  if (!is_there(found) && is_there(folder / with_slashes)) found = folder / with_slashes;
  if (node_->from_setting && is_there(typed)) found = typed;  // as the shell completed it

  std::error_code error;
  fs::path absolute = fs::absolute(found, error);
  if (!error) absolute = fs::weakly_canonical(absolute, error);
  if (error) fail(fmt::format("cannot follow the path {}: {}", in_quotes(typed), error.message()));
  set(absolute.string());
  return absolute;
}

double Entry::number_or_infinity() const {
  const double value = evaluate(text("a number"), context_->constants, place(), context_->definitions);
  tidy_number(*node_);
  return value;
}

double Entry::number() const {
  const double value = number_or_infinity();
  if (std::isinf(value)) fail_type("a finite number");
  return value;
}

double Entry::positive() const {
  const double value = number();
  if (value <= 0) fail(fmt::format("must be greater than 0, but is {}", value));
  return value;
}

double Entry::non_negative() const {
  const double value = number();
  if (value < 0) fail(fmt::format("must be 0 or greater, but is {}", value));
  return value;
}

std::optional<double> Entry::positive_if_given() const { return given() ? std::optional(positive()) : std::nullopt; }

std::int64_t Entry::whole(std::int64_t least, std::int64_t most) const {
  const double value = number();
  const double rounded = std::round(value);
  // 0.1*30 is whole but for its last bit.
  if (std::abs(value - rounded) > 1e-9 || rounded < static_cast<double>(least) || rounded > static_cast<double>(most)) {
    fail(fmt::format("must be a whole number from {} to {}, but is {}", least, most, value));
  }
  return static_cast<std::int64_t>(rounded);
}

Formula Entry::formula(Formula::Variables variables) const {
  Formula result(text("a number or a formula"), variables, context_->constants, place(), context_->definitions);
  tidy_number(*node_);
  return result;
}

}  // namespace skewflow
