// Kernels give the values that the host's formulas give.
#include "kernels/formula.hpp"

#include "base/errors.hpp"
#include "case/formula_program.hpp"
#include "case/spelling.hpp"
#include "trial.hpp"

namespace skewflow::test {
namespace {

constexpr int kPoints = 8;

KOKKOS_INLINE_FUNCTION double input_at(int point, int input) {
  return input == 0 ? 0.7 : 0.11 * (point + 1) * input - 0.5;
}

std::vector<double> in_a_kernel(const std::vector<Instruction>& code) {
  const Program program = to_device<Instruction>("program", code);
  const Array<double> values("values", kPoints);
  for_each_item(
      {"formula", 0}, kPoints, KOKKOS_LAMBDA(int n) {
        FormulaRegisters<1> registers;
        SKEWFLOW_EACH(input, 4) registers.of[input][0] = input_at(n, input);
        values(n) = *registers.run(program);
      });
  const auto on_host = to_host(values);
  return {on_host.data(), on_host.data() + kPoints};
}

// Returns how many points had a value.
int expect_the_same_values(const std::string& text) {
  const auto table = [](bool is_cubic) {
    return std::make_shared<const Table>(read_table("-0.2,1\n0.1,3\n0.2,2\n0.9,-1", "", {"1", "2"}, is_cubic));
  };
  const Formula formula(text, Formula::Variables::kSpaceTime, {{"a", -1.5}}, "",
                        {{{"r", "x + y"}}, {{"line", table(false)}, {"spline", table(true)}}});
  ProgramBuilder builder(4);
  const std::vector<double> values = in_a_kernel(builder.program(builder.formula(formula, {1, 2, 3})));
  int compared = 0;
  for (int n = 0; n < kPoints; ++n) {
    try {
      const double expected = formula({input_at(n, 1), input_at(n, 2), input_at(n, 3)}, input_at(n, 0));
      EXPECT_NEAR(values[n], expected, 1e-11 * (1 + std::abs(expected))) << text;
      ++compared;
    } catch (const InputError&) {
      EXPECT_FALSE(std::isfinite(values[n])) << text;
    }
  }
  return compared;
}

TEST(FormulaKernel, LooksUpTables) {
  for (const char* text : {"line(x)", "spline(r)*r + line(t)", "spline(line(z)/9) - spline(0.5)"})
    EXPECT_EQ(expect_the_same_values(text), kPoints);
}

TEST(FormulaKernel, KnowsEveryFunction) {
  for (const std::string& name : split("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log ln log10 "
                                       "log2 sqrt abs sign floor ceil round erf erfc",
                                       ' '))
    EXPECT_GT(expect_the_same_values(name + "(y + t)"), 0);
  for (const std::string& name : split("atan2 pow hypot mod min max", ' '))
    EXPECT_GT(expect_the_same_values(name + "(y, x + t)"), 0);
  for (const char* text :
       {"min(x, y, z, 0.1)", "max(x)", "x", "t", "a", "a^2*x", "-x^2", "2^-x^2*3", "x^4 - y^3", "2^x^2"})
    EXPECT_EQ(expect_the_same_values(text), kPoints);
}

TEST(FormulaKernel, KeepsThePrecedenceOfRandomFormulas) {
  std::mt19937 random(5);
  const auto pick = [&](const std::vector<std::string>& words) { return words[random() % words.size()]; };
  const std::function<std::string(int)> sum = [&](int depth) {
    const auto operand = [&] {
      const std::string inner = depth > 0 && random() % 3 == 0 ? pick({"", "sin", "abs"}) + "(" + sum(depth - 1) + ")"
                                                               : pick({"x", "y", "z", "t", "a", "1.37"});
      return pick({"", "", "-"}) + inner + pick({"", "", "", "^2"});
    };
    std::string text = operand();
    for (auto n = random() % 4; n > 0; --n) text += pick({" + ", " - ", "*", "*"}) + operand();
    if (depth == 0 || random() % 2 == 0) return text + "/3.1";
    return text + pick({" < ", " >= ", " != "}) + "0.0123" + pick({"", " && y > 0", " || x <= 0 && z > 0"}) + " ? " +
           sum(depth - 1) + " : " + sum(depth - 1);
  };
  for (int n = 0; n < 300; ++n) EXPECT_EQ(expect_the_same_values("x + 0.5*y*(" + sum(3) + ")"), kPoints);
}

TEST(FormulaKernel, NeedsFewRegistersEvenIfMuchIsShared) {
  std::string sines = "0";
  std::string weighted = "0";
  for (int n = 1; n <= 3 * kFormulaRegisters; ++n) {
    sines += fmt::format(" + sin({}*x)", n);
    weighted = fmt::format("sin({}*x)*y + 0.5*({})", n, weighted);
  }
  EXPECT_EQ(expect_the_same_values("(" + sines + ")*(" + weighted + ")"), kPoints);
}

}  // namespace
}  // namespace skewflow::test
