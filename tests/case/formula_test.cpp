#include "case/formula.hpp"

#include <fmt/format.h>

#include <cmath>
#include <functional>
#include <locale>
#include <random>

#include "case/limits.hpp"
#include "cases.hpp"

namespace skewflow {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;
constexpr auto kSpaceTime = Formula::Variables::kSpaceTime;

double value(const std::string& text, const Constants& constants = {}) {
  return Formula(text, kSpaceTime, constants)({2, 3, 5}, 7);
}

std::string fault(const std::string& text) {
  return message_of([&] { Formula(text, kSpaceTime, {{"R", 2}, {"beta", 1}}, "here")({2, 3, 5}, 7); });
}

TEST(Formula, FollowsTheRulesOfArithmetic) {
  const std::vector<std::pair<std::string, double>> table{{"x + y*z - t", 10},
                                                          {"-x^2", -4},
                                                          {"2^3^2", 512},
                                                          {"2^-1", 0.5},
                                                          {"x - -y", 5},
                                                          {"12/x/y", 2},
                                                          {"1/2", 0.5},
                                                          {"-2**2", -4},
                                                          {"x < y", 1},
                                                          {"x >= y", 0},
                                                          {"x == 2", 1},
                                                          {"x != 2", 0},
                                                          {"+x", 2},
                                                          {"min(z,x,y)", 2},
                                                          {"max(0,5*x)", 10},
                                                          {"max(0, 5, x)", 5},
                                                          {"mod(-1, 3)", 2},
                                                          {"pow(x,3)", 8},
                                                          {"hypot(3,4)", 5},
                                                          {"sign(-x)*abs(-y)", -3},
                                                          {"0.5 && 0.5", 1},
                                                          {"0.5 || 0", 1},
                                                          {"x > 3 or y > 2", 1},
                                                          {"x < 3 && y < 3", 0},
                                                          {"x > 1 AND y > 1", 1},
                                                          {"x > 2 ? 1 : y > 2 ? 4 : 9", 4},
                                                          {"floor(2.5) + ceil(2.5) + round(2.5)", 8}};
  for (const auto& [text, expected] : table) EXPECT_EQ(value(text), expected) << text;
}

TEST(Formula, HasFunctionsToFullPrecision) {
  const std::vector<std::pair<std::string, double>> table{{"pi", std::acos(-1.0)},
                                                          {"atan2(-y, -x)", std::atan2(-3, -2)},
                                                          {"log(x)", std::log(2)},
                                                          {"ln(x)", std::log(2)},
                                                          {"log10(x)", std::log10(2)},
                                                          {"log2(y)", std::log2(3)},
                                                          {"tanh(x)", std::tanh(2)},
                                                          {"asinh(-1e9*x)", std::asinh(-2e9)},
                                                          {"acosh(x)", std::acosh(2)},
                                                          {"atanh(1e-9*x)", std::atanh(2e-9)},
                                                          {"erf(x)", std::erf(2)},
                                                          {"erfc(z)", std::erfc(5)},
                                                          {"exp(x)*sqrt(y)", std::exp(2) * std::sqrt(3)}};
  for (const auto& [text, expected] : table) EXPECT_DOUBLE_EQ(value(text), expected) << text;
}

TEST(Formula, ReadsNumbersAndNamesAsPeopleTypeThem) {
  for (const char* million :
       {"1e6", "1.0E+06", "1.0d6", "1.D+6", "+1000000.", "1_000_000", "10**6", ".1e7", " 01e6\n"}) {
    EXPECT_EQ(value(million), 1e6) << million;
    EXPECT_EQ(value(fmt::format("x*({})", million)), 2e6) << million;
  }
  EXPECT_EQ(value("SIN(Pi*X/4)"), 1);
  EXPECT_EQ(value("\u22122\u00D7y\u00B2 + cos(\u03C0)"), -19);
  EXPECT_EQ(value("\u03B2*d6 + h\u00F6he", {{"\u03B2", 2}, {"d6", 3}, {"h\u00F6he", 4}}), 10);
  EXPECT_EQ(value("T + X + max(max, 1)", {{"T", 10}, {"X", 20}, {"max", 30}}), 60);
  for (const char* text : {"inf", ".inf", ".Inf", "+.INF", "Infinity"}) EXPECT_EQ(evaluate(text), INFINITY) << text;
}

TEST(Formula, IgnoresALocaleWithADecimalComma) {
  struct Comma : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::string plain = parse_case(kCavity).as_run;
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new Comma));
  EXPECT_EQ(value("1.500"), 1.5);
  EXPECT_EQ(value("1.500*x"), 3);
  EXPECT_EQ(parse_case(kCavity).as_run, plain);
  std::locale::global(before);
}

TEST(Formula, NamesTheCauseOfAFault) {
  const std::vector<std::pair<std::string, std::string>> table{{"0,5", "decimal comma"},
                                                               {"2*(x + 0,5)", "decimal comma"},
                                                               {"sin(0,5*x)", "decimal comma"},
                                                               {"max(0,5, x)", "decimal comma"},
                                                               {"pow(x, 1,5)", "decimal comma"},
                                                               {"x, y", "comma stands outside"},
                                                               {"1 000", "thousands"},
                                                               {"x = 0", "=="},
                                                               {"0 < x < 1", "&&"},
                                                               {"2x", "* is missing between '2' and 'x'"},
                                                               {"x(1 - x)", "* is missing between 'x' and '('"},
                                                               {"(x)(y)", "* is missing"},
                                                               {"sin(x", "not closed"},
                                                               {"x)", "has no '('"},
                                                               {"x +", "ends where"},
                                                               {"x * / y", "value is missing beside '/'"},
                                                               {"x > 0 ? 1", "go together"},
                                                               {"sin x", "missing between"},
                                                               {"sin + 1", "parentheses"},
                                                               {"sin(x, y)", "too many arguments for 'sin'"},
                                                               {"atan2(x)", "too few arguments for 'atan2'"},
                                                               {"sqr(x)", "Did you mean 'sqrt'?"},
                                                               {"betta", "Did you mean 'beta'?"},
                                                               {"r", "Did you mean 'R'?"},
                                                               {"xi", "may use x, y, z, t"},
                                                               {"T", "temperature"},
                                                               {"", "empty"},
                                                               {"1e999", "too large"},
                                                               {"\"x\"", "no meaning"},
                                                               {"x\xE9", "UTF-8"},
                                                               {"1/0", "infinite"},
                                                               {"sqrt(x - y)", "not a number at x = 2, y = 3"}};
  for (const auto& [text, cause] : table)
    EXPECT_THAT(fault(text), AllOf(StartsWith("here: "), HasSubstr(cause))) << text;
}

TEST(Formula, WorksUpToItsLimitOfLength) {
  const std::size_t terms = (limits::kFormulaBytes - 1) / 2;
  EXPECT_EQ(value(repeated("R+", terms) + "x", {{"R", 1}}), terms + 2);
  EXPECT_EQ(value(repeated("(", terms) + "x" + repeated(")", terms)), 2);
  EXPECT_THAT(fault(repeated("x+", terms + 1) + "x"), HasSubstr("limit of 16000"));
}

TEST(Formula, TellsManyConstantsApart) {
  Constants constants;
  std::string sum = "x";
  for (int n = 1; n <= 100; ++n) {
    constants[fmt::format("c{}", n)] = n;
    sum += fmt::format("+c{}", n);
  }
  EXPECT_EQ(value(sum, constants), 5052);
}

TEST(Formula, KnowsWhatItDependsOn) {
  EXPECT_TRUE(Formula().is_zero());
  EXPECT_TRUE(Formula("1 - 1", kSpaceTime).is_zero());
  EXPECT_FALSE(Formula(2).is_zero());
  const Formula of_time("sin(t)", kSpaceTime);
  EXPECT_TRUE(of_time.depends_on_time() && !of_time.depends_on_space() && !of_time.is_zero());
  const Formula of_grid("zeta", Formula::Variables::kGrid);
  EXPECT_TRUE(of_grid.depends_on_space() && !of_grid.depends_on_time() && !of_grid.is_zero());
}

TEST(Formula, CopiesOutliveTheOriginal) {
  Formula copy;
  {
    const Formula original("x + t", kSpaceTime);
    EXPECT_EQ(original({1, 0, 0}, 1), 2);
    copy = original;
    EXPECT_EQ(original({5, 0, 0}, 1), 6);
  }
  EXPECT_EQ(copy({1, 0, 0}, 1), 2);
  EXPECT_EQ(copy({1, 0, 0}, 3), 4);
}

struct RandomFormula {
  std::string text;
  std::function<double(const Vec3&)> value;
};

RandomFormula random_formula(std::mt19937& random, int depth) {
  const auto pick = depth == 0 ? random() % 2 : random() % 10;
  const int n = static_cast<int>(random() % 3);
  if (pick == 0) return {std::string(1, "xyz"[n]), [n](const Vec3& p) { return p[n]; }};
  if (pick == 1) return {fmt::format("{}", 0.75 * n), [n](const Vec3&) { return 0.75 * n; }};
  const RandomFormula a = random_formula(random, depth - 1);
  const RandomFormula b = random_formula(random, depth - 1);
  const auto combined = [&](const char* pattern, double (*op)(double, double)) {
    return RandomFormula{replaced(replaced(pattern, "A", a.text), "B", b.text),
                         [a, b, op](const Vec3& p) { return op(a.value(p), b.value(p)); }};
  };
  if (pick == 2) return combined("(A + B)", [](double u, double v) { return u + v; });
  if (pick == 3) return combined("(A - B)", [](double u, double v) { return u - v; });
  if (pick == 4) return combined("(A*B)", [](double u, double v) { return u * v; });
  if (pick == 5) return combined("(A/(2 + B**2))", [](double u, double v) { return u / (2 + v * v); });
  if (pick == 6) return combined("(-A^3 + sin(B))", [](double u, double v) { return -u * u * u + std::sin(v); });
  if (pick == 7) return combined("(A > 0.1 ? B : 2)", [](double u, double v) { return u > 0.1 ? v : 2; });
  if (pick == 8) return combined("(A > 0.1 && B < 0.1)", [](double u, double v) { return 1.0 * (u > 0.1 && v < 0.1); });
  return combined("min(A, B)", [](double u, double v) { return std::min(u, v); });
}

// Guards against muParser's optimiser and against a stale remembered value.
TEST(Formula, AgreesWithDirectEvaluationOnRandomFormulas) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> coordinate(-1, 1);
  for (int trial = 0; trial < 1000; ++trial) {
    const RandomFormula expected = random_formula(random, 3);
    const Formula formula(expected.text, kSpaceTime);
    Vec3 point{};
    for (int move = 0; move < 8; ++move) {
      const double wanted = expected.value(point);
      ASSERT_NEAR(formula(point), wanted, 1e-12 * (1 + std::abs(wanted))) << expected.text;
      point[random() % 3] = coordinate(random);
    }
  }
}

}  // namespace
}  // namespace skewflow
