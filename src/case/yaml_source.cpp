#include "case/yaml_source.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "case/limits.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

// Brackets are counted without regard to quotes, so this leaves a wide margin over the true limit.
constexpr std::size_t kOpenBrackets = 30 * limits::kNesting;

std::string without_comment(const std::string& line) {
  return line.substr(0, 1) == "#" ? "" : line.substr(0, std::min(line.find(" #"), line.find("\t#")));
}

bool contains(const std::string& text, const char* part) { return text.find(part) != std::string::npos; }

// "reynolds:100" or "reynolds = 100"
bool lacks_colon_and_space(const std::string& line) {
  const std::size_t end = line.find_first_not_of("abcdefghijklmnopqrstuvwxyz_ ");
  return end != std::string::npos && end > 0 && end + 1 < line.size() &&
         (line[end] == '=' || (line[end] == ':' && line[end + 1] != ' '));
}

}  // namespace

YamlSource::YamlSource(std::string text, std::string name, bool has_lines)
    : text_(std::move(text)), name_(std::move(name)), has_lines_(has_lines) {
  std::vector<int> open;  // the lines of the brackets
  int number = 0;
  for (const std::string& whole_line : split(text_, '\n')) {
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
  if (!open.empty()) unclosed_bracket_line_ = open.front();
  std::replace(text_.begin(), text_.end(), '\t', ' ');
}

bool YamlSource::follows_space(std::size_t offset) const {
  return offset >= 1 && offset < text_.size() && text_[offset - 1] == ' ';
}

bool YamlSource::follows_comma_among_digits(std::size_t offset) const {
  return offset >= 2 && offset < text_.size() && is_digit(text_[offset - 2]) && text_[offset - 1] == ',' &&
         is_digit(text_[offset]);
}

void YamlSource::fail(int line, const std::string& message) const {
  throw InputError(has_lines_ ? fmt::format("{}:{}: {}", name_, line, message) : name_ + ": " + message);
}

void YamlSource::fail_nesting(int line) const {
  fail(line, fmt::format("lists and maps are nested beyond the limit of {} levels. No key needs more than six",
                         limits::kNesting));
}

void YamlSource::fail_syntax(int line, const std::string& complaint) const {
  const Words lines = split(text_, '\n');
  const auto code = [&lines](int number) {
    const bool exists = number >= 1 && number <= static_cast<int>(lines.size());
    return exists ? trimmed(without_comment(lines[number - 1])) : "";
  };
  int previous = line - 1;
  while (previous > 1 && code(previous).empty()) --previous;

  std::string cure =
      "Check that keys of one section line up, that each is followed by ': ', and that quotes and "
      "brackets are closed";
  if (unclosed_bracket_line_ > 0 && unclosed_bracket_line_ <= line) {
    line = unclosed_bracket_line_;
    cure = "Close the bracket that opens on this line";
  } else if (contains(code(line), "```")) {
    cure = "Remove the code fence that was copied with the case";
  } else if (contains(complaint, "anchor") || contains(complaint, "alias")) {
    cure = "An alias *name needs an anchor &name above it; put quotes around other text that starts with * or &";
  } else if (contains(complaint, "escape") || contains(complaint, "hex")) {
    cure = "Inside double quotes a backslash starts an escape: use single quotes, or / in a path";
  } else if (contains(complaint, "block entry") && contains(code(line), ":")) {
    cure = "YAML takes '- ' for the start of a list: leave no space after a leading minus";
  } else if (contains(code(line), "?")) {
    cure = "Put quotes around a formula with ? and :";
  } else if (lacks_colon_and_space(code(line)) || lacks_colon_and_space(code(previous))) {
    if (!lacks_colon_and_space(code(line))) line = previous;
    cure = "Write 'key: value', with a space after the colon";
  }
  fail(line, fmt::format("not valid YAML ({}) at {}. {}", printable(complaint), in_quotes(code(line)), cure));
}

}  // namespace skewflow
