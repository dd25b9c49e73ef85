#include "case/formula.hpp"

#include <fmt/format.h>
#include <muParser.h>

#include <algorithm>
#include <cmath>

#include "base/errors.hpp"
#include "case/formula_tokens.hpp"
#include "case/limits.hpp"
#include "case/spelling.hpp"
#include "kernels/instruction.hpp"

namespace skewflow {
namespace {

using Arguments = std::array<double, 4>;  // in the order of names_of()
constexpr int kTime = 3;

Words names_of(Formula::Variables variables) {
  if (variables == Formula::Variables::kGrid) return {"xi", "eta", "zeta"};
  if (variables == Formula::Variables::kSpectrum) return {"k"};
  if (variables == Formula::Variables::kSpace) return {"x", "y", "z"};
  return {"x", "y", "z", "t"};
}

bool is_velocity_component(const std::string& field) { return field == "u" || field == "v" || field == "w"; }

const Words& function_names() {
  static const Words names = split(
      "sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp log ln log10 log2 sqrt pow hypot abs sign "
      "floor ceil round mod min max erf erfc",
      ' ');
  return names;
}

// muParser lacks some of these, and its asinh, acosh and atanh lose digits.
void define_functions(mu::Parser& parser, const std::string& source) {
  static const std::map<std::string, double (*)(double)> unary{{"asinh", asinh}, {"acosh", acosh}, {"atanh", atanh},
                                                               {"floor", floor}, {"ceil", ceil},   {"round", round},
                                                               {"erf", erf},     {"erfc", erfc},   {"log", log}};
  static const std::map<std::string, double (*)(double, double)> binary{
      {"pow", pow}, {"hypot", hypot}, {"mod", [](double a, double b) { return a - b * std::floor(a / b); }}};
  for (const auto& [name, function] : unary) {
    if (source.find(name) != std::string::npos) parser.DefineFun(name, function);
  }
  for (const auto& [name, function] : binary) {
    if (source.find(name) != std::string::npos) parser.DefineFun(name, function);
  }
}

// muParser's own pi has 13 digits.
const Constants& built_in_constants() {
  static const Constants constants{{"pi", M_PI}, {"\u03C0", M_PI}, {"inf", HUGE_VAL}, {"infinity", HUGE_VAL}};
  return constants;
}

// muParser 2.3.3 passes no data to a function, so the formula that is being evaluated leaves its tables here.
const Tables*& tables_in_use() {
  thread_local const Tables* tables = nullptr;
  return tables;
}

double look_up(double number, double x) { return (*(*tables_in_use())[static_cast<std::size_t>(number)])(x); }

std::string function_name(const std::string& typed, const Words& variables, const Constants& constants,
                          const Definitions& definitions) {
  std::string name = lower_case(typed);
  if (contains(function_names(), name)) return name;
  if (contains(variables, name) || constants.count(typed) > 0 || definitions.formulas.count(typed) > 0 ||
      contains(definitions.fields, typed) || built_in_constants().count(name) > 0) {
    throw InputError(fmt::format("an operator such as * is missing between {} and '('", in_quotes(typed)));
  }
  Words known = function_names();
  for (const auto& table : definitions.tables) known.push_back(table.first);
  throw InputError(fmt::format("unknown function {}.{} The functions are {}", in_quotes(typed),
                               suggestion(typed, known), joined(known)));
}

[[noreturn]] void refuse_name(const std::string& name, const Words& variables, const Constants& constants,
                              const Definitions& definitions) {
  if (is_function_name(name) || definitions.tables.count(name) > 0) {
    throw InputError(fmt::format("the function {} needs its argument in parentheses", in_quotes(name)));
  }
  Words known;
  for (const auto& constant : constants) known.push_back(constant.first);
  for (const auto& definition : definitions.formulas) known.push_back(definition.first);
  known.insert(known.end(), variables.begin(), variables.end());
  known.emplace_back("pi");
  const bool is_variable = contains({"x", "y", "z", "t", "xi", "eta", "zeta"}, name);
  const std::string hint = name == "e"   ? " Write exp(1) for Euler's number."
                           : is_variable ? ""
                                         : suggestion(name, known);
  throw InputError(fmt::format("unknown name {}.{} {} pi and the names under 'constants' and 'definitions'",
                               in_quotes(name), hint,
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

// A formula with its names looked up. muParser takes ASCII names only, has one name space for all and limits a
// formula's length: so variables become A to D, and constants G to Z, F20, F21...
struct Expression {
  std::string text;
  std::string place;
  Words variables;
  bool may_read_flow = false;
  std::string source;   // as muParser reads it
  Constants constants;  // by their names in `source`
  std::array<bool, 4> uses{};
  Arguments arguments{};  // the bytecode reads them here
  double value = 0;       // at `arguments`
  Tables tables{};
  Words fields{};

  std::string field_name(const std::string& name) {
    if (!may_read_flow) {
      throw InputError(fmt::format(
          "only physics.force, physics.heat_source and a scalar's source can read the field {}", in_quotes(name)));
    }
    if (!contains(fields, name)) fields.push_back(name);
    if (fields.size() > kFormulaFields)
      throw InputError(fmt::format("it reads more than the limit of {} fields", kFormulaFields));
    return fmt::format("A{}", std::find(fields.begin(), fields.end(), name) - fields.begin());
  }

  std::string constant_name(double number) {
    for (const auto& [name, known] : constants) {
      if (known == number && std::signbit(known) == std::signbit(number)) return name;
    }
    const std::size_t n = constants.size();
    const std::string fresh = n < 20 ? std::string{static_cast<char>('G' + n)} : fmt::format("F{}", n);
    return constants.emplace(fresh, number).first->first;
  }

  std::string parser_name(const std::string& name, const Constants& given, const Definitions& definitions) {
    if (given.count(name) > 0) return constant_name(given.at(name));
    if (name == "T" && contains(variables, "t") && !(may_read_flow && contains(definitions.fields, name))) {
      throw InputError(may_read_flow ? "the temperature 'T' needs physics.prandtl. For the time, write t"
                                     : "this formula cannot use the temperature 'T'. For the time, write t");
    }
    if (contains(definitions.fields, name)) return field_name(name);
    const std::string lower = lower_case(name);
    if (built_in_constants().count(lower) > 0) return constant_name(built_in_constants().at(lower));
    if (!contains(variables, lower)) {
      Words known = variables;
      if (may_read_flow) known.insert(known.end(), definitions.fields.begin(), definitions.fields.end());
      refuse_name(name, known, given, definitions);
    }
    const auto index = std::find(variables.begin(), variables.end(), lower) - variables.begin();
    uses[index] = true;
    return {static_cast<char>('A' + index)};
  }

  void append(const std::vector<Token>& tokens, const Constants& given, const Definitions& definitions) {
    if (const auto fault = find_fault(tokens)) throw InputError(*fault);
    for (std::size_t n = 0; n < tokens.size(); ++n) {
      const std::string& word = tokens[n].text;
      if (tokens[n].kind != Token::Kind::kName) {
        source += word;
      } else if (is_call(tokens, n) && definitions.tables.count(word) > 0) {
        source += fmt::format("table({},", place_of(definitions.tables.at(word), tables));
        ++n;
      } else if (is_call(tokens, n)) {
        source += function_name(word, variables, given, definitions);
      } else if (definitions.formulas.count(word) > 0) {
        append_definition(word, given, definitions);
      } else {
        source += parser_name(word, given, definitions);
      }
    }
  }

  void append_definition(const std::string& name, const Constants& given, const Definitions& definitions) {
    if (source.size() > limits::kFormulaBytes) throw InputError("with its definitions written out, " + too_long());
    source += "(";
    try {
      append(tokens_of(definitions.formulas.at(name)), given, definitions);
    } catch (const InputError& error) {
      if (source.size() > limits::kFormulaBytes) throw;
      throw InputError(fmt::format("in {}: {}", in_quotes(name), error.what()));
    }
    source += ")";
  }

  // Throws InputError with the cause alone. A plain number leaves `source` empty.
  void translate(const Constants& given, const Definitions& definitions) {
    if (text.size() > limits::kFormulaBytes) throw InputError(too_long());
    const std::vector<Token> tokens = tokens_of(text);
    if (const auto number = plain_number(tokens)) {
      value = *number;
      return;
    }
    append(tokens, given, definitions);
  }

  [[noreturn]] void refuse(const std::string& message) const {
    throw InputError(place.empty() ? message : place + ": " + message);
  }

  [[noreturn]] void refuse_value() const {
    Words point;
    for (int n = 0; n <= kTime; ++n) {
      if (uses[n]) point.push_back(fmt::format("{} = {:g}", variables[n], arguments[n]));
    }
    refuse(fmt::format(
        "the formula {} is {}{}. Look for a division by zero, or a root or logarithm of a negative number",
        in_quotes(text), std::isnan(value) ? "not a number" : "infinite", point.empty() ? "" : " at " + joined(point)));
  }
};

}  // namespace

// An expression and muParser's bytecode for it. A copy takes the expression alone, and makes its own when first used.
struct Formula::Compiled : Expression {
  std::unique_ptr<mu::Parser> parser;

  explicit Compiled(const Expression& expression) : Expression(expression) {}

  Compiled(const std::string& typed, const Words& names, const Constants& given, const std::string& where,
           const Definitions& definitions, bool of_flow = false)
      : Expression{typed, where, names, of_flow, "", {}} {
    try {
      translate(given, definitions);
      if (!source.empty()) compute({});
    } catch (const InputError& error) {
      refuse(fmt::format("cannot read the formula {}: {}", in_quotes(text), error.what()));
    } catch (const mu::ParserError& error) {
      refuse(fmt::format("cannot read the formula {}: {}", in_quotes(text), explain(error)));
    }
  }

  void compute(const Arguments& at) {
    tables_in_use() = &tables;
    if (!parser) {
      parser = std::make_unique<mu::Parser>();
      define_functions(*parser, source);
      if (!tables.empty()) parser->DefineFun("table", look_up);
      for (const auto& [name, number] : constants) parser->DefineConst(name, number);
      for (std::size_t n = 0; n < fields.size(); ++n) parser->DefineConst(fmt::format("A{}", n), 1);
      for (int n = 0; n <= kTime; ++n) parser->DefineVar({static_cast<char>('A' + n)}, &arguments[n]);
      // The optimiser of muParser 2.3 cuts constant operands of && and || to whole numbers.
      if (source.find_first_of("&|") != std::string::npos) parser->EnableOptimizer(false);
      parser->SetExpr(source);
    }
    arguments = at;
    value = parser->Eval();
  }
};

Formula::Formula() : Formula(0.0) {}

Formula::Formula(double value)
    : compiled_(new Compiled({fmt::format("{}", value), "", {}, false, "", {}, {}, {}, value})) {}

Formula::Formula(const std::string& text, Variables variables, const Constants& constants, const std::string& place,
                 const Definitions& definitions)
    : compiled_(new Compiled(text, names_of(variables), constants, place, definitions, variables == Variables::kFlow)) {
  if (is_constant()) (*this)({});
}

Formula::Formula(const Formula& other) : compiled_(new Compiled(static_cast<const Expression&>(*other.compiled_))) {}

Formula& Formula::operator=(const Formula& other) {
  if (this != &other) compiled_ = std::move(Formula(other).compiled_);
  return *this;
}

Formula::~Formula() = default;

double Formula::operator()(const Vec3& point, double time) const {
  const Arguments at{point[0], point[1], point[2], time};
  // Along a grid line many formulas keep their arguments, and constants always do.
  bool known = true;
  for (int n = 0; n <= kTime; ++n) known = known && (!compiled_->uses[n] || at[n] == compiled_->arguments[n]);
  if (!known) compiled_->compute(at);
  if (!std::isfinite(compiled_->value)) compiled_->refuse_value();
  return compiled_->value;
}

bool Formula::depends_on(int axis) const { return compiled_->uses[axis]; }
bool Formula::depends_on_space() const { return compiled_->uses[0] || compiled_->uses[1] || compiled_->uses[2]; }
bool Formula::depends_on_time() const { return compiled_->uses[kTime]; }
const Words& Formula::fields() const { return compiled_->fields; }
bool Formula::reads(const std::string& field) const { return contains(fields(), field); }
bool Formula::is_zero() const { return is_constant() && (*this)({}) == 0; }
const std::string& Formula::text() const { return compiled_->text; }
const std::string& Formula::place() const { return compiled_->place; }
const std::string& Formula::source() const { return compiled_->source; }
const Constants& Formula::source_constants() const { return compiled_->constants; }
const Tables& Formula::source_tables() const { return compiled_->tables; }

std::string Formula::canonical_text() const {
  if (is_constant()) return fmt::format("{}", compiled_->value);
  std::string text = compiled_->source;
  for (const auto& [name, value] : compiled_->constants) text += fmt::format(",{}={}", name, value);
  for (const std::string& name : compiled_->fields) text += "," + name;
  for (const auto& table : compiled_->tables) {
    for (const double entry : table->entries) text += fmt::format(",{}", entry);
  }
  return text;
}

bool reads_scalar(const Formula& formula) {
  return !std::all_of(formula.fields().begin(), formula.fields().end(), is_velocity_component);
}

bool reads_velocity(const VectorFormula& force) {
  return std::any_of(force.begin(), force.end(), [](const Formula& formula) {
    return std::any_of(formula.fields().begin(), formula.fields().end(), is_velocity_component);
  });
}

std::size_t place_of(const std::shared_ptr<const Table>& table, Tables& tables) {
  const std::size_t place = std::find(tables.begin(), tables.end(), table) - tables.begin();
  if (place == tables.size()) tables.push_back(table);
  return place;
}

bool is_function_name(const std::string& name) { return contains(function_names(), lower_case(name)); }

void check_definition(const std::string& text, Constants constants, const std::string& place,
                      const Definitions& definitions) {
  for (const char* name : {"xi", "eta", "zeta", "k"}) {
    if (definitions.formulas.count(name) == 0) constants.emplace(name, 0.5);
  }
  const Formula::Compiled checked(text, names_of(Formula::Variables::kSpaceTime), constants, place, definitions, true);
}

double evaluate(const std::string& text, const Constants& constants, const std::string& place,
                const Definitions& definitions) {
  const Formula::Compiled number(text, {}, constants, place, definitions);
  if (std::isnan(number.value)) number.refuse_value();
  return number.value;
}

}  // namespace skewflow
