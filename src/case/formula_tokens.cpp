#include "case/formula_tokens.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <locale>
#include <map>
#include <sstream>
#include <utility>

#include "case/encoding.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

using Kind = Token::Kind;

constexpr std::string_view kDecimalComma =
    "this looks like a decimal comma. Write 0.5, not 0,5, and leave out thousands separators";

bool is_any(std::string_view text, std::initializer_list<std::string_view> choices) {
  return std::find(choices.begin(), choices.end(), text) != choices.end();
}

// What text copied from a paper or from Fortran has in place of our signs.
std::u32string with_plain_signs(std::string_view formula) {
  static const std::map<char32_t, std::u32string> plain{
      {U'\t', U" "},       {U'\n', U" "},      {U'\r', U" "},      {U'\u00A0', U" "},    {U'\u2212', U"-"},
      {U'\u2013', U"-"},   {U'\u00D7', U"*"},  {U'\u00B7', U"*"},  {U'\u22C5', U"*"},    {U'\u00B2', U"^2 "},
      {U'\u00B3', U"^3 "}, {U'\u2264', U"<="}, {U'\u2265', U">="}, {U'\u221E', U" inf "}};
  std::u32string text;
  for (const char32_t c : characters_of(formula)) text += plain.count(c) > 0 ? plain.at(c) : std::u32string{c};
  return text;
}

// Beyond ASCII: the accented Latin, Greek and Cyrillic letters and the scripts of Asia, but no punctuation.
bool is_letter(char32_t c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' || c == 0xB5 ||
         (c >= 0xC0 && c < 0x2000 && c != 0xF7) || (c >= 0x3040 && c < 0xD800);
}

class Scanner {
 public:
  explicit Scanner(std::string_view formula) : text_(with_plain_signs(formula)) {}

  std::vector<Token> all() {
    std::vector<Token> tokens;
    while ((at_ = text_.find_first_not_of(' ', at_)) != std::string::npos) {
      if (peek() == '.' && lower_case(ahead(4)) == ".inf") ++at_;  // as YAML spells it
      if (is_digit(peek()) || (peek() == '.' && is_digit(peek(1)))) {
        tokens.push_back(number());
      } else if (is_letter(peek())) {
        tokens.push_back(name());
      } else {
        tokens.push_back(symbol(!tokens.empty() && tokens.back().kind == Kind::kNumber));
      }
    }
    return tokens;
  }

 private:
  char32_t peek(std::size_t skip = 0) const { return at_ + skip < text_.size() ? text_[at_ + skip] : 0; }
  std::string ahead(std::size_t count) const { return to_utf8(text_.substr(at_, count)); }
  std::string take(std::size_t count) { return to_utf8(text_.substr(std::exchange(at_, at_ + count), count)); }

  std::string digits() {
    std::string result;
    while (is_digit(peek())) {
      result += take(1);
      if (peek() == '_' && is_digit(peek(1))) ++at_;
    }
    return result;
  }

  Token number() {
    std::string result = digits();
    if (peek() == '.') {
      result += take(1);
      result += digits();
    }
    const std::size_t sign = peek(1) == '+' || peek(1) == '-' ? 1 : 0;
    if (is_any(ahead(1), {"e", "E", "d", "D"}) && is_digit(peek(1 + sign))) {
      ++at_;
      result += "e" + take(sign);
      result += digits();
    }
    return {Kind::kNumber, result};
  }

  Token name() {
    std::string result;
    while (is_letter(peek()) || is_digit(peek())) result += take(1);
    if (lower_case(result) == "and") return {Kind::kSymbol, "&&"};
    if (lower_case(result) == "or") return {Kind::kSymbol, "||"};
    return {Kind::kName, result};
  }

  Token symbol(bool after_number) {
    const bool among_digits = after_number && peek() == ',' && text_[at_ - 1] != ' ' && is_digit(peek(1));
    const bool two = is_any(ahead(2), {"**", "<=", ">=", "==", "!=", "&&", "||"});
    const std::string result = take(two ? 2 : 1);
    return {Kind::kSymbol, result == "**" ? "^" : result, among_digits};
  }

  std::u32string text_;
  std::size_t at_ = 0;
};

std::optional<double> value_of(const Token& number) {
  std::istringstream stream(number.text);
  stream.imbue(std::locale::classic());
  double value = 0;
  return stream >> value ? std::optional(value) : std::nullopt;
}

std::optional<std::string> fault_in_token(const Token& token) {
  if (token.kind == Kind::kNumber && !value_of(token)) return "a number is too large for double precision";
  if (token.kind != Kind::kSymbol) return std::nullopt;
  if (is_any(token.text, {"+", "-", "*", "/", "^", "(", ")", ",", "?", ":"})) return std::nullopt;
  if (is_any(token.text, {"<", ">", "<=", ">=", "==", "!=", "&&", "||"})) return std::nullopt;
  if (token.is("=")) return "'=' is not an operator. Compare with ==";
  if (token.is("&") || token.is("|")) return "join conditions with && or ||, and write abs(x) for |x|";
  if (token.is("%")) return "'%' is not an operator. Write 0.05 for 5%, and mod(a, b) for a remainder";
  if (token.is("#")) return "a comment needs a space before its #, outside any quotes";
  if (!is_utf8(token.text)) return "it is not UTF-8 text. Save the file as UTF-8";
  if (is_any(token.text, {"\u2018", "\u2019", "\u201C", "\u201D", "\u201E"})) {
    return "it has typographic quotes. Use straight ones";
  }
  return fmt::format("the character {} has no meaning here. Remove it", in_quotes(token.text));
}

std::optional<std::string> fault_between(const Token& left, const Token& right) {
  if (left.kind == Kind::kSymbol && !left.is(")")) return std::nullopt;
  if (right.kind == Kind::kSymbol && (!right.is("(") || left.kind == Kind::kName)) return std::nullopt;
  if (left.kind == Kind::kNumber && right.kind == Kind::kNumber) {
    return "two numbers follow each other. Leave out thousands separators, and put commas between a list's entries";
  }
  return fmt::format("an operator such as * is missing between {} and {}", in_quotes(left.text), in_quotes(right.text));
}

// What has been seen inside one pair of parentheses.
struct Group {
  std::string function;
  int arguments = 1;
  bool comma_among_digits = false;
  bool compares = false;
};

std::optional<std::string> fault_in_groups(const std::vector<Token>& tokens) {
  std::vector<Group> open(1);
  for (std::size_t n = 0; n < tokens.size(); ++n) {
    const Token& token = tokens[n];
    Group& group = open.back();
    if (token.is("(")) {
      open.push_back({n > 0 && tokens[n - 1].kind == Kind::kName ? lower_case(tokens[n - 1].text) : ""});
    } else if (token.is(")")) {
      if (open.size() == 1) return "a ')' has no '('";
      // max(0,5, x) has two readings that both compute.
      const int usual = is_any(group.function, {"min", "max", "atan2", "pow", "mod", "hypot"}) ? 2 : 1;
      if (group.comma_among_digits && group.arguments > usual)
        return fmt::format("{}; put a space after a comma between arguments", kDecimalComma);
      open.pop_back();
    } else if (token.is(",")) {
      if (group.function.empty() && token.among_digits) return std::string(kDecimalComma);
      if (group.function.empty()) return "a comma stands outside a function. Write a decimal comma as a point";
      ++group.arguments;
      group.comma_among_digits |= token.among_digits;
    } else if (is_any(token.text, {"<", ">", "<=", ">=", "==", "!="})) {
      if (group.compares) return "comparisons cannot be chained. Write a < x && x < b";
      group.compares = true;
    }
    if (is_any(token.text, {",", "?", ":", "&&", "||"})) open.back().compares = false;
  }
  if (open.size() > 1) return "a '(' is not closed";
  return std::nullopt;
}

}  // namespace

std::vector<Token> tokens_of(std::string_view formula) { return Scanner(formula).all(); }

std::optional<double> plain_number(const std::vector<Token>& tokens) {
  const bool has_sign = tokens.size() == 2 && (tokens[0].is("-") || tokens[0].is("+"));
  if (tokens.size() != (has_sign ? 2U : 1U) || tokens.back().kind != Kind::kNumber) return std::nullopt;
  const std::optional<double> value = value_of(tokens.back());
  return value && tokens[0].is("-") ? -*value : value;
}

std::optional<std::string> find_fault(const std::vector<Token>& tokens) {
  if (tokens.empty()) return "it is empty. Give a number or a formula";
  for (const Token& token : tokens) {
    if (auto fault = fault_in_token(token)) return fault;
  }
  if (auto fault = fault_in_groups(tokens)) return fault;
  for (std::size_t n = 1; n < tokens.size(); ++n) {
    if (auto fault = fault_between(tokens[n - 1], tokens[n])) return fault;
  }
  return std::nullopt;
}

}  // namespace skewflow
