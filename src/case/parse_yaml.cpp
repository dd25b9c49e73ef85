// The tree is built from yaml-cpp's events, not from its nodes: those hide repeated keys, know no merge key, and leave
// aliases for the reader to expand without bound.
#include <fmt/format.h>
#include <yaml-cpp/eventhandler.h>
#include <yaml-cpp/exceptions.h>
#include <yaml-cpp/parser.h>

#include <algorithm>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "base/errors.hpp"
#include "case/document.hpp"
#include "case/encoding.hpp"
#include "case/limits.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

using Kind = Node::Kind;

// Brackets are counted without regard to quotes, so this leaves a wide margin over the true limit.
constexpr std::size_t kOpenBrackets = 30 * limits::kNesting;

std::string without_comment(const std::string& line) {
  return line.substr(0, 1) == "#" ? "" : line.substr(0, std::min(line.find(" #"), line.find("\t#")));
}

bool has(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

// "reynolds:100" or "reynolds = 100"
bool lacks_colon_and_space(const std::string& line) {
  const std::size_t end = line.find_first_not_of("abcdefghijklmnopqrstuvwxyz_ ");
  return end != std::string::npos && end > 0 && end + 1 < line.size() &&
         (line[end] == '=' || (line[end] == ':' && line[end + 1] != ' '));
}

// The text for the parser, and the parser's complaints put in the user's terms. Lines count from 1.
struct Source {
  std::string text;
  std::string name;
  bool from_setting = false;
  int unclosed_bracket_line = 0;

  // Refuses indentation by tabs, which yaml-cpp may misread without a word, and makes other tabs spaces.
  void prepare() {
    std::vector<int> open;  // the lines of the brackets
    int number = 0;
    for (const std::string& whole_line : split(text, '\n')) {
      ++number;
      const std::string line = without_comment(whole_line);
      const std::size_t indentation = line.find_first_not_of(" \t");
      if (open.empty() && indentation != std::string::npos && line.find('\t') < indentation) {
        fail(number, "this line is indented with a tab, whose width YAML does not define. Indent with spaces");
      }
      for (const char c : line) {
        if (c == '[' || c == '{') open.push_back(number);
        if ((c == ']' || c == '}') && !open.empty()) open.pop_back();
        // yaml-cpp would queue all of them, at some 200 bytes each, before it reports the first.
        if (open.size() > kOpenBrackets) fail_nesting(number);
      }
    }
    if (!open.empty()) unclosed_bracket_line = open.front();
    std::replace(text.begin(), text.end(), '\t', ' ');
  }

  [[noreturn]] void fail(int line, const std::string& message) const {
    throw InputError(from_setting ? name + ": " + message : fmt::format("{}:{}: {}", name, line, message));
  }

  [[noreturn]] void fail_nesting(int line) const {
    fail(line, fmt::format("lists and maps are nested beyond the limit of {} levels. No key needs more than six",
                           limits::kNesting));
  }

  [[noreturn]] void fail_syntax(int line, const std::string& complaint) const {
    const Words lines = split(text, '\n');
    const auto code = [&lines](int number) {
      const bool exists = number >= 1 && number <= static_cast<int>(lines.size());
      return exists ? trimmed(without_comment(lines[number - 1])) : "";
    };
    int previous = line - 1;
    while (previous > 1 && code(previous).empty()) --previous;

    std::string cure =
        "Check that keys of one section line up, that each is followed by ': ', and that quotes and "
        "brackets are closed";
    if (unclosed_bracket_line > 0 && unclosed_bracket_line <= line) {
      line = unclosed_bracket_line;
      cure = "Close the bracket that opens on this line";
    } else if (has(code(line), "```")) {
      cure = "Remove the code fence that was copied with the case";
    } else if (has(complaint, "anchor") || has(complaint, "alias")) {
      cure = "An alias *name needs an anchor &name above it; put quotes around other text that starts with * or &";
    } else if (has(complaint, "escape") || has(complaint, "hex")) {
      cure = "Inside double quotes a backslash starts an escape: use single quotes, or / in a path";
    } else if (has(complaint, "block entry") && has(code(line), ":")) {
      cure = "YAML takes '- ' for the start of a list: leave no space after a leading minus";
    } else if (has(code(line), "?")) {
      cure = "Put quotes around a formula with ? and :";
    } else if (lacks_colon_and_space(code(line)) || lacks_colon_and_space(code(previous))) {
      if (!lacks_colon_and_space(code(line))) line = previous;
      cure = "Write 'key: value', with a space after the colon";
    }
    fail(line, fmt::format("not valid YAML ({}) at {}. {}", printable(complaint), in_quotes(code(line)), cure));
  }

  // Zero outside the text.
  char at(int offset) const { return offset >= 0 && offset < static_cast<int>(text.size()) ? text[offset] : '\0'; }
};

bool is_plain_text(const Node& node) { return node.kind == Kind::kText && !node.quoted; }

std::ptrdiff_t open_parentheses(const std::string& text) {
  return std::count(text.begin(), text.end(), '(') - std::count(text.begin(), text.end(), ')');
}

// Inside brackets YAML cuts min(x, y) at its comma. The parentheses show which pieces belong together. In a map, where
// `items` alternate between key and value, each further piece is a key without a value.
std::vector<Node> with_formulas_rejoined(std::vector<Node> items, bool is_map) {
  const std::size_t stride = is_map ? 2 : 1;
  std::vector<Node> result;
  bool hopeless = false;
  for (std::size_t n = 0; n < items.size();) {
    Node item = std::move(items[n++]);
    std::ptrdiff_t open = n % stride == 0 && is_plain_text(item) && !hopeless ? open_parentheses(item.text) : 0;
    std::string rest;
    std::size_t next = n;
    while (open > 0 && next < items.size() && is_plain_text(items[next]) &&
           (!is_map || items[next + 1].kind == Kind::kNull)) {
      rest += (items[next].among_digits ? "," : ", ") + items[next].text;
      open += open_parentheses(items[next].text);
      next += stride;
    }
    if (open == 0) {
      item.text += rest;
      n = next;
    }
    hopeless = hopeless || next > n;
    result.push_back(std::move(item));
  }
  return result;
}

class TreeBuilder : public YAML::EventHandler {
 public:
  explicit TreeBuilder(const Source& source) : source_(source) {}

  Node take_root() { return std::move(root_); }

  void OnDocumentStart(const YAML::Mark& mark) override {
    // At a stray comma yaml-cpp reports empty documents for ever.
    if (mark.pos == document_start_) source_.fail_syntax(mark.line + 1, "stray character");
    document_start_ = mark.pos;
  }
  void OnDocumentEnd() override {}

  void OnNull(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    Node node = start(Kind::kNull, mark);
    const std::string word = lower_case(source_.text.substr(std::min<std::size_t>(mark.pos, source_.text.size()), 4));
    node.blank = word != "null" && word.rfind('~', 0) != 0;
    add(std::move(node), anchor);
  }

  void OnScalar(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                const std::string& value) override {
    Node node = start(Kind::kText, mark, tag);
    node.text = value;
    node.quoted = tag != "?";
    // yaml-cpp lets an open quote swallow the rest of the file.
    const char first = source_.at(mark.pos);
    if ((first == '"' || first == '\'') && source_.text.find(first, mark.pos + 1) == std::string::npos) {
      source_.fail(node.line, "not valid YAML: the quote that opens on this line is not closed");
    }
    add(std::move(node), anchor);
  }

  void OnAlias(const YAML::Mark& mark, YAML::anchor_t anchor) override {
    const auto found = anchors_.find(anchor);
    if (found == anchors_.end()) source_.fail(mark.line + 1, "this alias stands inside its own anchor. Write it out");
    count(found->second, open_.size(), mark.line + 1, expanded_);
    Node node = found->second;
    node.line = mark.line + 1;
    node.among_digits = false;
    attach(std::move(node));
  }

  void OnSequenceStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                       YAML::EmitterStyle::value style) override {
    open_.push_back({start(Kind::kList, mark, tag), anchor, style == YAML::EmitterStyle::Flow});
  }
  void OnMapStart(const YAML::Mark& mark, const std::string& tag, YAML::anchor_t anchor,
                  YAML::EmitterStyle::value style) override {
    open_.push_back({start(Kind::kMap, mark, tag), anchor, style == YAML::EmitterStyle::Flow});
  }
  void OnSequenceEnd() override { close(); }
  void OnMapEnd() override { close(); }

 private:
  struct Open {
    Node node;  // a map's children alternate between key and value until it is closed
    YAML::anchor_t anchor;
    bool in_brackets;
  };

  struct Size {
    std::size_t values = 0;
    std::size_t bytes = 0;
  };

  void count(const Node& node, std::size_t depth, int line, Size& total) const {
    if (depth > limits::kNesting) source_.fail_nesting(line);
    total.bytes += node.key.size() + node.text.size();
    if (++total.values > limits::kValues || total.bytes > limits::kFileBytes) {
      source_.fail(line, fmt::format("with its aliases expanded, the case exceeds the limit of {} values or {} bytes. "
                                     "Use fewer aliases or points",
                                     limits::kValues, limits::kFileBytes));
    }
    for (const Node& child : node.children) count(child, depth + 1, line, total);
  }

  Node start(Kind kind, const YAML::Mark& mark, const std::string& tag = "?") {
    Node node;
    node.kind = kind;
    node.line = mark.line + 1;
    node.among_digits =
        is_digit(source_.at(mark.pos - 2)) && source_.at(mark.pos - 1) == ',' && is_digit(source_.at(mark.pos));
    node.after_space = source_.at(mark.pos - 1) == ' ';
    node.from_setting = source_.from_setting;
    if (tag.size() > 1 && tag.rfind("tag:yaml.org,2002:", 0) != 0) {
      source_.fail(node.line,
                   fmt::format("YAML reads {} as a tag. Remove it, or put quotes around the text", in_quotes(tag)));
    }
    if (open_.size() > limits::kNesting) source_.fail_nesting(node.line);
    return node;
  }

  void add(Node node, YAML::anchor_t anchor) {
    if (node.children.empty()) count(node, open_.size(), node.line, expanded_);
    if (anchor != YAML::NullAnchor) {
      count(node, open_.size(), node.line, anchored_);
      anchors_[anchor] = node;
    }
    attach(std::move(node));
  }

  void attach(Node node) {
    if (!open_.empty()) {
      open_.back().node.children.push_back(std::move(node));
    } else if (root_.kind == Kind::kNull) {
      root_ = std::move(node);
    } else if (node.kind != Kind::kNull) {
      source_.fail(node.line,
                   "a second YAML document starts here. A file holds one case: remove any '---' above this "
                   "line, and check its indentation");
    }
  }

  void close() {
    Open last = std::move(open_.back());
    open_.pop_back();
    std::vector<Node>& items = last.node.children;
    const bool is_map = last.node.kind == Kind::kMap;
    if (!items.empty()) count(Node{}, open_.size(), last.node.line, expanded_);
    if (last.in_brackets) items = with_formulas_rejoined(std::move(items), is_map);
    if (is_map) items = paired(std::move(items));
    add(std::move(last.node), last.anchor);
  }

  // "time.dt", for a key of the map that is being closed.
  std::string path_to(const std::string& key) const {
    Words path;
    for (const Open& parent : open_) {
      const std::vector<Node>& items = parent.node.children;
      const bool has_key = parent.node.kind == Kind::kMap && !items.empty();
      path.push_back(has_key ? printable(items.back().text) : std::to_string(items.size() + 1));
    }
    path.push_back(printable(key));
    return joined(path, ".");
  }

  void check_key(const Node& key, const Node& value, const std::vector<Node>& before) const {
    if (key.kind != Kind::kText) {
      source_.fail(key.line,
                   "a key must be text. Remove a stray comma, or put quotes around a name such as null and "
                   "around a formula with ? and :");
    }
    if (!is_utf8(key.text)) {
      source_.fail(key.line, fmt::format("{}: the name is not UTF-8 text. Save the file as UTF-8", path_to(key.text)));
    }
    if (key.among_digits && value.kind == Kind::kNull && !before.empty()) {
      source_.fail(key.line, fmt::format("{}: {} looks like a decimal comma. Write 0.5, not 0,5, and leave out "
                                         "thousands separators",
                                         path_to(before.back().key), in_quotes(before.back().text + "," + key.text)));
    }
  }

  std::vector<Node> paired(std::vector<Node> items) const {
    std::vector<Node> entries;
    std::vector<Node> merged;
    std::map<std::string, int> lines;
    for (std::size_t n = 0; n + 1 < items.size(); n += 2) {
      const Node& key = items[n];
      Node& value = items[n + 1];
      check_key(key, value, entries);
      value.key = trimmed(key.text);
      value.line = key.line;
      if (key.text == "<<" && !key.quoted) {
        collect_merged(std::move(value), merged);
      } else if (const auto [first, is_new] = lines.emplace(value.key, key.line); is_new) {
        entries.push_back(std::move(value));
      } else {
        source_.fail(key.line, fmt::format("{}: the key is repeated (first on line {}). Keep one of the two",
                                           path_to(value.key), first->second));
      }
    }
    // A map's own keys win over merged ones, and earlier merged ones over later.
    std::set<std::string> own;
    for (const Node& entry : entries) own.insert(lower_case(entry.key));
    for (Node& entry : merged) {
      if (own.count(lower_case(entry.key)) == 0 && lines.emplace(entry.key, 0).second)
        entries.push_back(std::move(entry));
    }
    return entries;
  }

  void collect_merged(Node value, std::vector<Node>& merged) const {
    if (value.kind != Kind::kMap && value.kind != Kind::kList) {
      source_.fail(value.line, "the merge key << takes a map or a list of maps, as in '<<: *name'");
    }
    for (Node& child : value.children) {
      if (value.kind == Kind::kMap) {
        merged.push_back(std::move(child));
      } else {
        collect_merged(std::move(child), merged);
      }
    }
  }

  const Source& source_;
  Node root_;
  std::vector<Open> open_;
  std::map<YAML::anchor_t, Node> anchors_;
  Size expanded_;
  Size anchored_;
  int document_start_ = -1;
};

}  // namespace

Node parse_yaml(const std::string& utf8, const std::string& source, bool from_setting) {
  Source checked{utf8, source, from_setting};
  checked.prepare();
  TreeBuilder builder(checked);
  std::istringstream stream(checked.text);
  try {
    YAML::Parser parser(stream);
    while (parser.HandleNextDocument(builder)) {
    }
  } catch (const YAML::Exception& error) {
    checked.fail_syntax(std::max(error.mark.line + 1, 1), error.msg);
  }
  return builder.take_root();
}

}  // namespace skewflow
