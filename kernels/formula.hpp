// Runs a formula's program: at one point, or on a CPU at many, with each operation as a vectorised loop.
#pragma once

#include "kernels/instruction.hpp"
#include "kernels/loop.hpp"
#include "kernels/table.hpp"

namespace skewflow {

// glibc has vector forms of these, but declares them only under -ffast-math.
#if defined(__GLIBC__) && defined(__x86_64__) && !defined(__clang__) && !defined(__NVCC__) && !defined(__NVCOMPILER)
#define SKEWFLOW_GLIBC_SINCE(minor) (__GLIBC__ > 2 || __GLIBC_MINOR__ >= (minor))
#else
#define SKEWFLOW_GLIBC_SINCE(minor) 0
#endif
// NOLINTNEXTLINE(bugprone-macro-parentheses): a declaration
#define SKEWFLOW_VECTOR_FORM(name, ...) \
  double name(__VA_ARGS__) noexcept __asm__(#name) __attribute__((const, simd("notinbranch")));

namespace vector_math {
#if SKEWFLOW_GLIBC_SINCE(22)
SKEWFLOW_VECTOR_FORM(sin, double)
SKEWFLOW_VECTOR_FORM(cos, double)
SKEWFLOW_VECTOR_FORM(exp, double)
SKEWFLOW_VECTOR_FORM(log, double)
SKEWFLOW_VECTOR_FORM(pow, double, double)
#else
using ::cos, ::exp, ::log, ::pow, ::sin;
#endif
#if SKEWFLOW_GLIBC_SINCE(35)
SKEWFLOW_VECTOR_FORM(tanh, double)
SKEWFLOW_VECTOR_FORM(cosh, double)
SKEWFLOW_VECTOR_FORM(erf, double)
SKEWFLOW_VECTOR_FORM(atan2, double, double)
#else
using ::atan2, ::cosh, ::erf, ::tanh;
#endif
}  // namespace vector_math

using Program = Array<Instruction>;

// The registers of `Width` points. Register 0 holds the time, and the further inputs follow.
template <int Width>
struct FormulaRegisters {
  alignas(Width > 1 ? 64 : 8) double of[kFormulaRegisters][Width];

  // For the first `count` points. Returns the register with the results.
  KOKKOS_INLINE_FUNCTION const double* run(const Program& program, int count = 1) {
    const auto length = static_cast<int>(program.extent(0));
    for (int n = 0; n < length; ++n) {
      const Instruction& instruction = program(n);
      apply(instruction, Width == 1 || instruction.is_uniform ? 1 : count);
      if (instruction.operation == Operation::kTable) n += kTableColumns * static_cast<int>(instruction.constant);
      if (Width == 1 || !instruction.is_uniform) continue;
      double* const result = of[instruction.result];
      const double value = result[0];
      SKEWFLOW_SIMD
      for (int i = 0; i < Width; ++i) result[i] = value;
    }
    return of[program(length - 1).result];
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void apply(const Instruction& instruction, int count) {
    double* const result = of[instruction.result];
    const double* const a = of[instruction.operands[0]];
    const double* const b = of[instruction.operands[1]];
    const double* const c = of[instruction.operands[2]];
    const auto entry = [&](int n) { return (&instruction)[n + 1].constant; };
#define SKEWFLOW_OPERATION(name, value)                  \
  case Operation::name:                                  \
    SKEWFLOW_SIMD                                        \
    for (int i = 0; i < count; ++i) result[i] = (value); \
    break;
    switch (instruction.operation) {
      case Operation::kInput:
        SKEWFLOW_OPERATION(kCopy, a[i])
        SKEWFLOW_OPERATION(kConstant, instruction.constant)
        SKEWFLOW_OPERATION(kNegate, -a[i])
        SKEWFLOW_OPERATION(kSquare, a[i] * a[i])
        SKEWFLOW_OPERATION(kAbs, ::fabs(a[i]))
        SKEWFLOW_OPERATION(kSign, a[i] < 0 ? -1.0 : a[i] > 0 ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kSqrt, ::sqrt(a[i]))
        SKEWFLOW_OPERATION(kFloor, ::floor(a[i]))
        SKEWFLOW_OPERATION(kCeil, ::ceil(a[i]))
        SKEWFLOW_OPERATION(kRound, ::round(a[i]))
        SKEWFLOW_OPERATION(kSin, vector_math::sin(a[i]))
        SKEWFLOW_OPERATION(kCos, vector_math::cos(a[i]))
        SKEWFLOW_OPERATION(kTan, ::tan(a[i]))
        SKEWFLOW_OPERATION(kAsin, ::asin(a[i]))
        SKEWFLOW_OPERATION(kAcos, ::acos(a[i]))
        SKEWFLOW_OPERATION(kAtan, ::atan(a[i]))
        SKEWFLOW_OPERATION(kSinh, ::sinh(a[i]))
        SKEWFLOW_OPERATION(kCosh, vector_math::cosh(a[i]))
        SKEWFLOW_OPERATION(kTanh, vector_math::tanh(a[i]))
        SKEWFLOW_OPERATION(kAsinh, ::asinh(a[i]))
        SKEWFLOW_OPERATION(kAcosh, ::acosh(a[i]))
        SKEWFLOW_OPERATION(kAtanh, ::atanh(a[i]))
        SKEWFLOW_OPERATION(kExp, vector_math::exp(a[i]))
        SKEWFLOW_OPERATION(kLog, vector_math::log(a[i]))
        SKEWFLOW_OPERATION(kLog2, ::log2(a[i]))
        SKEWFLOW_OPERATION(kLog10, ::log10(a[i]))
        SKEWFLOW_OPERATION(kErf, vector_math::erf(a[i]))
        SKEWFLOW_OPERATION(kErfc, ::erfc(a[i]))
        SKEWFLOW_OPERATION(kAdd, a[i] + b[i])
        SKEWFLOW_OPERATION(kSubtract, a[i] - b[i])
        SKEWFLOW_OPERATION(kMultiply, a[i] * b[i])
        SKEWFLOW_OPERATION(kDivide, a[i] / b[i])
        SKEWFLOW_OPERATION(kPow, vector_math::pow(a[i], b[i]))
        SKEWFLOW_OPERATION(kMod, a[i] - b[i] * ::floor(a[i] / b[i]))
        SKEWFLOW_OPERATION(kHypot, ::hypot(a[i], b[i]))
        SKEWFLOW_OPERATION(kAtan2, vector_math::atan2(a[i], b[i]))
        SKEWFLOW_OPERATION(kMin, b[i] < a[i] ? b[i] : a[i])
        SKEWFLOW_OPERATION(kMax, b[i] > a[i] ? b[i] : a[i])
        SKEWFLOW_OPERATION(kLess, a[i] < b[i] ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kLessOrEqual, a[i] <= b[i] ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kEqual, a[i] == b[i] ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kUnequal, a[i] != b[i] ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kAnd, a[i] != 0 && b[i] != 0 ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kOr, a[i] != 0 || b[i] != 0 ? 1.0 : 0.0)
        SKEWFLOW_OPERATION(kSelect, a[i] != 0 ? b[i] : c[i])
        SKEWFLOW_OPERATION(kTable, interpolate_table(static_cast<int>(instruction.constant), entry, a[i]))
    }
#undef SKEWFLOW_OPERATION
  }
};

// |value|, and infinity for a NaN, which a maximum would pass over.
KOKKOS_FORCEINLINE_FUNCTION double size_or_infinity(double value) {
  return value == value ? math::abs(value) : HUGE_VAL;
}

}  // namespace skewflow
