#include "case/formula.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/errors.hpp"
#include "case/expression.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

constexpr int kTime = 3;

Words names_of(Formula::Variables variables) {
  if (variables == Formula::Variables::kGrid) return {"xi", "eta", "zeta"};
  if (variables == Formula::Variables::kSpace) return {"x", "y", "z"};
  return {"x", "y", "z", "t"};
}

[[noreturn]] void refuse(const std::string& place, const std::string& message) {
  throw InputError(place.empty() ? message : place + ": " + message);
}

Expression translate(const std::string& text, const Words& variables, const Constants& constants,
                     const std::string& place) {
  try {
    return {text, variables, constants};
  } catch (const InputError& error) {
    refuse(place, fmt::format("cannot read the formula {}: {}", in_quotes(text), error.what()));
  }
}

[[noreturn]] void refuse_value(const std::string& place, const std::string& text, double value,
                               const std::string& where) {
  refuse(place, fmt::format("the formula {} is {}{}. Look for a division by zero, or a root or logarithm of a negative "
                            "number",
                            in_quotes(text), std::isnan(value) ? "not a number" : "infinite", where));
}

}  // namespace

struct Formula::Compiled {
  Expression expression;
  std::string text;
  std::string place;
  Variables variables = Variables::kSpaceTime;

  [[noreturn]] void refuse_at(const Expression::Arguments& arguments, double value) const {
    const Words names = names_of(variables);
    Words point;
    for (int n = 0; n <= kTime; ++n) {
      if (expression.uses(n)) point.push_back(fmt::format("{} = {:g}", names[n], arguments[n]));
    }
    refuse_value(place, text, value, point.empty() ? "" : " at " + joined(point));
  }
};

Formula::Formula() : Formula(0.0) {}

Formula::Formula(double value) : compiled_(new Compiled{Expression(value), fmt::format("{}", value), ""}) {}

Formula::Formula(const std::string& text, Variables variables, const Constants& constants, const std::string& place)
    : compiled_(new Compiled{translate(text, names_of(variables), constants, place), text, place, variables}) {
  if (!depends_on_space() && !depends_on_time()) (*this)({});
}

Formula::Formula(const Formula& other) : compiled_(std::make_unique<Compiled>(*other.compiled_)) {}

Formula& Formula::operator=(const Formula& other) {
  if (this != &other) compiled_ = std::make_unique<Compiled>(*other.compiled_);
  return *this;
}

Formula::~Formula() = default;

double Formula::operator()(const Vec3& point, double time) const {
  const Expression::Arguments arguments{point[0], point[1], point[2], time};
  const double value = compiled_->expression(arguments);
  if (!std::isfinite(value)) compiled_->refuse_at(arguments, value);
  return value;
}

bool Formula::depends_on_space() const {
  const Expression& expression = compiled_->expression;
  return expression.uses(0) || expression.uses(1) || expression.uses(2);
}

bool Formula::depends_on_time() const { return compiled_->expression.uses(kTime); }

bool Formula::is_zero() const { return !depends_on_space() && !depends_on_time() && (*this)({}) == 0; }

const std::string& Formula::text() const { return compiled_->text; }

std::string Formula::canonical_text() const { return compiled_->expression.canonical_text(); }

const std::string& Formula::place() const { return compiled_->place; }

double evaluate(const std::string& text, const Constants& constants, const std::string& place) {
  const double value = translate(text, {}, constants, place)({});
  if (std::isnan(value)) refuse_value(place, text, value, "");
  return value;
}

}  // namespace skewflow
