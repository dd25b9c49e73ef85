// A formula as a list of operations on numbered registers. The inputs are in the first registers.
#pragma once

#include <cstdint>

namespace skewflow {

constexpr int kFormulaRegisters = 50;
constexpr unsigned kFormulaFields = 16;  // that one formula may read

// clang-format off
enum class Operation : std::uint8_t {
  kInput, kConstant, kCopy, kNegate, kSquare, kAbs, kSign, kSqrt, kFloor, kCeil, kRound,
  kSin, kCos, kTan, kAsin, kAcos, kAtan, kSinh, kCosh, kTanh, kAsinh, kAcosh, kAtanh,
  kExp, kLog, kLog2, kLog10, kErf, kErfc,
  kAdd, kSubtract, kMultiply, kDivide, kPow, kMod, kHypot, kAtan2, kMin, kMax,
  kLess, kLessOrEqual, kEqual, kUnequal, kAnd, kOr,
  kSelect,
  kTable,  // its constant counts the rows, whose entries are the constants of the instructions that follow
};
// clang-format on

struct Instruction {
  Operation operation = Operation::kConstant;
  bool is_uniform = false;  // the same at all points, as a function of the time alone is
  std::uint8_t result = 0;
  std::uint8_t operands[3] = {};  // NOLINT(modernize-avoid-c-arrays): for device code
  double constant = 0;
};

}  // namespace skewflow
