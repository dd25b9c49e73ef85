#include <yaml-cpp/emitter.h>
#include <yaml-cpp/emittermanip.h>

#include <algorithm>

#include "case/document.hpp"
#include "case/encoding.hpp"

namespace skewflow {
namespace {

using Kind = Node::Kind;

void write_text(YAML::Emitter& out, const std::string& text) {
  // The emitter quotes too little: it leaves ? bare inside brackets, and << as a key. Double quotes would mangle a path
  // that is not UTF-8.
  const auto is_special = [](char c) { return c == '?' || c == ':' || c == '<' || (c & 0x80) != 0; };
  if (std::any_of(text.begin(), text.end(), is_special) && is_utf8(text)) out << YAML::DoubleQuoted;
  out << text;
}

bool has_value(const Node& node) {
  if (node.kind != Kind::kMap) return node.kind != Kind::kNull;
  return std::any_of(node.children.begin(), node.children.end(), has_value);
}

void write(YAML::Emitter& out, const Node& node) {
  if (node.kind == Kind::kMap) {
    out << YAML::BeginMap;
    for (const Node& child : node.children) {
      if (!has_value(child)) continue;
      write_text(out, child.key);
      write(out, child);
    }
    out << YAML::EndMap;
  } else if (node.kind == Kind::kList) {
    if (node.children.empty() || node.children.front().kind == Kind::kText) out << YAML::Flow;
    out << YAML::BeginSeq;
    for (const Node& child : node.children) write(out, child);
    out << YAML::EndSeq;
  } else {
    write_text(out, node.text);
  }
}

}  // namespace

std::string write_yaml(const Node& root) {
  YAML::Emitter out;
  write(out, root);
  return std::string(out.c_str()) + "\n";
}

}  // namespace skewflow
