#include "case/expression.hpp"

#include <fmt/core.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>

#include "base/errors.hpp"
#include "case/formula_tokens.hpp"
#include "case/limits.hpp"

namespace skewflow {
namespace {

// muParser lacks some of these, and its asinh, acosh and atanh lose digits.
const std::map<std::string, double (*)(double)>& unary_functions() {
  static const std::map<std::string, double (*)(double)> functions{
      {"asinh", [](double a) { return std::asinh(a); }}, {"acosh", [](double a) { return std::acosh(a); }},
      {"atanh", [](double a) { return std::atanh(a); }}, {"floor", [](double a) { return std::floor(a); }},
      {"ceil", [](double a) { return std::ceil(a); }},   {"round", [](double a) { return std::round(a); }},
      {"erf", [](double a) { return std::erf(a); }},     {"erfc", [](double a) { return std::erfc(a); }},
      {"log", [](double a) { return std::log(a); }}};
  return functions;
}

const std::map<std::string, double (*)(double, double)>& binary_functions() {
  static const std::map<std::string, double (*)(double, double)> functions{
      {"pow", [](double a, double b) { return std::pow(a, b); }},
      {"hypot", [](double a, double b) { return std::hypot(a, b); }},
      {"mod", [](double a, double b) { return a - b * std::floor(a / b); }}};
  return functions;
}

const Words& function_names() {
  static const Words names = split(
      "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log ln log10 log2 sqrt pow hypot abs sign "
      "floor ceil round mod min max erf erfc",
      ' ');
  return names;
}

const Constants& built_in_constants() {
  constexpr double kPi = 3.14159265358979323846;  // muParser's own has 13 digits
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  static const Constants constants{{"pi", kPi}, {"\u03C0", kPi}, {"inf", kInfinity}, {"infinity", kInfinity}};
  return constants;
}

bool contains(const Words& words, const std::string& word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string function_name(const std::string& typed, const Words& variables, const Constants& constants) {
  std::string name = lower_case(typed);
  if (contains(function_names(), name)) return name;
  if (contains(variables, name) || constants.count(typed) > 0 || built_in_constants().count(name) > 0) {
    throw InputError(fmt::format("an operator such as * is missing between {} and '('", in_quotes(typed)));
  }
  throw InputError(fmt::format("unknown function {}.{} The functions are {}", in_quotes(typed),
                               suggestion(typed, function_names()), joined(function_names())));
}

[[noreturn]] void refuse_name(const std::string& name, const Words& variables, const Constants& constants) {
  if (contains(function_names(), lower_case(name))) {
    throw InputError(fmt::format("the function {} needs its argument in parentheses", in_quotes(name)));
  }
  Words known;
  for (const auto& constant : constants) known.push_back(constant.first);
  known.insert(known.end(), variables.begin(), variables.end());
  known.emplace_back("pi");
  const bool is_variable = contains({"x", "y", "z", "t", "xi", "eta", "zeta"}, name);
  const std::string hint = name == "e"   ? " Write exp(1) for Euler's number."
                           : is_variable ? ""
                                         : suggestion(name, known);
  throw InputError(fmt::format("unknown name {}.{} {} pi and the names under 'constants'", in_quotes(name), hint,
                               variables.empty() ? "A number is needed here, from figures,"
                                                 : "This formula may use " + joined(variables) + ","));
}

std::string too_long() {
  return fmt::format("it is longer than the limit of {} characters. Move repeated numbers to 'constants'",
                     limits::kFormulaBytes);
}

std::string explain(const mu::ParserError& error) {
  switch (error.GetCode()) {
    case mu::ecUNEXPECTED_EOF:
      return "it ends where a value should follow";
    case mu::ecTOO_MANY_PARAMS:
      return fmt::format("too many arguments for {}", in_quotes(error.GetToken()));
    case mu::ecTOO_FEW_PARAMS:
      return fmt::format("too few arguments for {}", in_quotes(error.GetToken()));
    case mu::ecUNEXPECTED_CONDITIONAL:
    case mu::ecMISSING_ELSE_CLAUSE:
    case mu::ecMISPLACED_COLON:
      return "'?' and ':' go together, as in \"x > 0 ? 1 : 2\"";
    case mu::ecEXPRESSION_TOO_LONG:
      return too_long();
    default:
      return fmt::format("a value is missing beside {}", in_quotes(error.GetToken().substr(0, 1)));
  }
}

}  // namespace

Expression::Expression(double value) : value_(value) {}

Expression::Expression(const std::string& text, const Words& variables, const Constants& constants) {
  if (text.size() > limits::kFormulaBytes) throw InputError(too_long());
  const std::vector<Token> tokens = tokens_of(text);
  if (const auto number = plain_number(tokens)) {
    value_ = *number;
    return;
  }
  if (const auto fault = find_fault(tokens)) throw InputError(*fault);
  for (std::size_t n = 0; n < tokens.size(); ++n) {
    if (tokens[n].kind != Token::Kind::kName) {
      source_ += tokens[n].text;
    } else if (n + 1 < tokens.size() && tokens[n + 1].is("(")) {
      source_ += function_name(tokens[n].text, variables, constants);
    } else {
      source_ += parser_name(tokens[n].text, variables, constants);
    }
  }
  try {
    compute(arguments_);
  } catch (const mu::ParserError& error) {
    throw InputError(explain(error));
  }
}

Expression::Expression(const Expression& other)
    : source_(other.source_),
      constants_(other.constants_),
      uses_(other.uses_),
      arguments_(other.arguments_),
      value_(other.value_) {}

Expression::~Expression() = default;

std::string Expression::canonical_text() const {
  if (uses_ == decltype(uses_){}) return fmt::format("{}", value_);
  std::string text = source_;
  for (const auto& [name, value] : constants_) text += fmt::format(",{}={}", name, value);
  return text;
}

// muParser takes ASCII names only, has one name space for all and limits a formula's length: variables become A to D,
// and constants G to Z, F20, F21...
std::string Expression::parser_name(const std::string& name, const Words& variables, const Constants& constants) {
  const auto constant = [this](double value) {
    for (const auto& [known, its_value] : constants_) {
      if (its_value == value && std::signbit(its_value) == std::signbit(value)) return known;
    }
    const std::size_t n = constants_.size();
    const std::string fresh = n < 20 ? std::string{static_cast<char>('G' + n)} : fmt::format("F{}", n);
    return constants_.emplace(fresh, value).first->first;
  };
  if (const auto found = constants.find(name); found != constants.end()) return constant(found->second);
  if (name == "T" && contains(variables, "t")) {
    throw InputError("a formula cannot use the temperature 'T'. For the time, write t");
  }
  const std::string lower = lower_case(name);
  if (const auto found = built_in_constants().find(lower); found != built_in_constants().end()) {
    return constant(found->second);
  }
  const auto found = std::find(variables.begin(), variables.end(), lower);
  if (found == variables.end()) refuse_name(name, variables, constants);
  const auto index = found - variables.begin();
  uses_[index] = true;
  return {static_cast<char>('A' + index)};
}

void Expression::compile() {
  parser_ = std::make_unique<mu::Parser>();
  for (const auto& [name, function] : unary_functions()) {
    if (source_.find(name) != std::string::npos) parser_->DefineFun(name, function);
  }
  for (const auto& [name, function] : binary_functions()) {
    if (source_.find(name) != std::string::npos) parser_->DefineFun(name, function);
  }
  for (const auto& [name, value] : constants_) parser_->DefineConst(name, value);
  for (int n = 0; n < 4; ++n) parser_->DefineVar({static_cast<char>('A' + n)}, &arguments_[n]);
  // The optimiser of muParser 2.3 cuts constant operands of && and || to whole numbers.
  if (source_.find_first_of("&|") != std::string::npos) parser_->EnableOptimizer(false);
  parser_->SetExpr(source_);
}

double Expression::compute(const Arguments& arguments) {
  if (!parser_) compile();
  arguments_ = arguments;
  value_ = parser_->Eval();
  return value_;
}

}  // namespace skewflow
