// The words of a formula, with the many ways of typing each brought to one.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace skewflow {

struct Token {
  enum class Kind { kNumber, kName, kSymbol };

  Kind kind = Kind::kSymbol;
  std::string text;           // 1.0e6 for 1.0D6, ^ for **, && for and
  bool among_digits = false;  // a comma as in 0,5

  bool is(std::string_view symbol) const { return kind == Kind::kSymbol && text == symbol; }
};

// Accepts any text: a character without meaning becomes a symbol.
std::vector<Token> tokens_of(std::string_view formula);

// Whether a '(' follows token n.
inline bool is_call(const std::vector<Token>& tokens, std::size_t n) {
  return n + 1 < tokens.size() && tokens[n + 1].is("(");
}

// The value of a formula that is just a number, with or without a sign, in the range of double precision.
std::optional<double> plain_number(const std::vector<Token>& tokens);

// The cause and cure of a fault that muParser would let pass (0,5 or x = 1 or 0 < x < 1) or explain badly.
std::optional<std::string> find_fault(const std::vector<Token>& tokens);

}  // namespace skewflow
