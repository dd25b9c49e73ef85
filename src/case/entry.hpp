// One key of the case, read as a checked value. Reading also tidies the tree (keywords and numbers in one spelling,
// defaults filled in, paths absolute), which then is the case as run.
#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "case/document.hpp"
#include "case/formula.hpp"
#include "case/spelling.hpp"

namespace skewflow {

// The table of keys, in keys.cpp. `section` is a path with * for a user's name or a list's entry: "", "time",
// "boundaries.*".
const Words& keys_of(const std::string& section);

// Whether "key:" with nothing after it plainly means none. Elsewhere it is more likely a value that got lost.
bool may_be_blank(const std::string& key);

// What to tell the user who wrote `key` in a section that has no such key.
std::string advice_on_unknown_key(const std::string& section, const std::string& key);

// What the keys read so far mean for the rest.
struct Context {
  std::filesystem::path file;
  Constants constants;
  Definitions definitions;
  int dimensions = 0;     // 0 while a grid file leaves it open
  bool extruded = false;  // vectors may then leave out their z
};

// A handle: copies refer to the same node.
class Entry {
 public:
  Entry(Node& root, Context& context) : node_(&root), context_(&context) {}

  const Node& node() const { return *node_; }
  Context& context() const { return *context_; }
  bool given() const { return node_->kind != Node::Kind::kNull; }
  bool is_list() const { return node_->kind == Node::Kind::kList; }
  bool is_map() const { return node_->kind == Node::Kind::kMap; }
  bool is(const std::string& keyword) const;

  std::string place() const;  // "case.yaml:7: grid.x"
  [[noreturn]] void fail(const std::string& message) const;
  void refuse_if_given(const std::string& reason) const;
  // If both are given, a setting wins over the file; else it is an error.
  void exclude(const Entry& rival, const std::string& reason) const;
  // Forgets what the file gave here if a setting has changed `cause`, which the file's value was meant for.
  void give_way_to(const Entry& cause) const {
    if (cause.node_->from_setting && !node_->from_setting) remove();
  }

  Entry required(const std::string& what) const;
  Entry or_default(const std::string& text) const;
  Entry or_default_list(const Words& texts) const;
  void set(const std::string& text) const;
  void remove() const;

  // Checks the keys of a map against keys_of(); those not given can then be asked for too.
  Entry section() const;
  Entry operator[](const std::string& key) const;
  // The entries of a map whose keys the user chooses.
  std::vector<Entry> named(const std::string& example) const;
  // The same for keys that become file names in the result folder. Each must be one of its own, on any file system.
  std::vector<Entry> named_as_files(const std::string& example) const;
  // A single value counts as a list of one.
  std::vector<Entry> items() const;

  std::string text(const std::string& what) const;
  std::size_t choice(const Words& choices) const;
  bool flag() const;
  std::filesystem::path path() const;
  double number_or_infinity() const;
  double number() const;
  double positive() const;
  double non_negative() const;
  std::optional<double> positive_if_given() const;
  std::int64_t whole(std::int64_t least, std::int64_t most) const;
  int count(int most = std::numeric_limits<int>::max()) const { return static_cast<int>(whole(1, most)); }
  Formula formula(Formula::Variables variables = Formula::Variables::kSpaceTime) const;

 private:
  Entry child(Node& node, const std::string& name, const std::string& pattern) const;
  [[noreturn]] void fail_type(const std::string& expected) const;

  Node* node_;
  Context* context_;
  std::string path_;     // "boundaries.lid.type"
  std::string pattern_;  // "boundaries.*.type"
};

}  // namespace skewflow
