// A YAML document as a plain tree that remembers its lines.
#pragma once

#include <string>
#include <vector>

namespace skewflow {

struct Node {
  enum class Kind { kNull, kText, kList, kMap };

  Kind kind = Kind::kNull;
  std::string key;  // in the map that holds it
  std::string text;
  std::vector<Node> children;
  int line = 1;  // of the key, if there is one
  bool quoted = false;
  bool blank = false;         // null because nothing was written
  bool among_digits = false;  // it follows a comma as the 5 of [0,5] does
  bool after_space = false;
  bool from_setting = false;  // --set gave it, not the file
};

// Expands aliases and merge keys. Throws InputError, starting with `source` and the line; a text that is not from a
// file has no lines.
Node parse_yaml(const std::string& utf8, const std::string& source, bool from_setting = false);

// Applies each "key.path=value" in turn to the tree of `file`. Throws InputError.
void apply_settings(Node& root, const std::vector<std::string>& settings, const std::string& file);

// Leaves out the keys without a value.
std::string write_yaml(const Node& root);

}  // namespace skewflow
