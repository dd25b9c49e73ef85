// YAML text made ready for the parser, and the parser's complaints put in the user's terms.
#pragma once

#include <cstddef>
#include <string>

namespace skewflow {

class YamlSource {
 public:
  // Throws InputError for indentation by tabs, which yaml-cpp may misread without a word.
  YamlSource(std::string text, std::string name, bool has_lines);

  const std::string& text() const { return text_; }
  bool follows_space(std::size_t offset) const;
  bool follows_comma_among_digits(std::size_t offset) const;

  // Lines count from 1.
  [[noreturn]] void fail(int line, const std::string& message) const;
  [[noreturn]] void fail_nesting(int line) const;
  [[noreturn]] void fail_syntax(int line, const std::string& complaint) const;

 private:
  std::string text_;
  std::string name_;
  bool has_lines_;
  int unclosed_bracket_line_ = 0;
};

}  // namespace skewflow
