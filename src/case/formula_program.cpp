#include "case/formula_program.hpp"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <functional>
#include <optional>
#include <string>

#include "case/formula_tokens.hpp"

namespace skewflow {
namespace {

using Node = ProgramBuilder::Node;
using Operations = std::map<std::string, Operation>;

const Operations& functions() {
  using O = Operation;
  static const Operations all{{"sin", O::kSin},     {"cos", O::kCos},     {"tan", O::kTan},     {"asin", O::kAsin},
                              {"acos", O::kAcos},   {"atan", O::kAtan},   {"atan2", O::kAtan2}, {"sinh", O::kSinh},
                              {"cosh", O::kCosh},   {"tanh", O::kTanh},   {"asinh", O::kAsinh}, {"acosh", O::kAcosh},
                              {"atanh", O::kAtanh}, {"exp", O::kExp},     {"log", O::kLog},     {"ln", O::kLog},
                              {"log10", O::kLog10}, {"log2", O::kLog2},   {"sqrt", O::kSqrt},   {"pow", O::kPow},
                              {"hypot", O::kHypot}, {"abs", O::kAbs},     {"sign", O::kSign},   {"floor", O::kFloor},
                              {"ceil", O::kCeil},   {"round", O::kRound}, {"mod", O::kMod},     {"min", O::kMin},
                              {"max", O::kMax},     {"erf", O::kErf},     {"erfc", O::kErfc}};
  return all;
}

// From the loosest to the tightest.
const std::vector<Operations>& binary_operators() {
  using O = Operation;
  static const std::vector<Operations> levels{{{"||", O::kOr}},
                                              {{"&&", O::kAnd}},
                                              {{"<", O::kLess},
                                               {">", O::kLess},
                                               {"<=", O::kLessOrEqual},
                                               {">=", O::kLessOrEqual},
                                               {"==", O::kEqual},
                                               {"!=", O::kUnequal}},
                                              {{"+", O::kAdd}, {"-", O::kSubtract}},
                                              {{"*", O::kMultiply}, {"/", O::kDivide}}};
  return levels;
}

// muParser keeps its parsed form to itself before version 2.3.4. This reads what it has accepted, with its precedence.
class Reader {
 public:
  Reader(const Formula& formula, ProgramBuilder& builder, std::map<std::string, Node> names)
      : tokens_(tokens_of(formula.source())),
        tables_(formula.source_tables()),
        builder_(builder),
        names_(std::move(names)) {}

  Node conditional() {
    const Node condition = binary(0);
    if (!takes("?")) return condition;
    const Node if_true = conditional();
    takes(":");
    return builder_.apply(Operation::kSelect, condition, if_true, conditional());
  }

 private:
  bool takes(const std::string& symbol) {
    const bool is_next = at_ < tokens_.size() && tokens_[at_].is(symbol);
    at_ += is_next ? 1 : 0;
    return is_next;
  }

  Node binary(std::size_t level) {
    if (level == binary_operators().size()) return signed_power();
    Node left = binary(level + 1);
    while (at_ < tokens_.size() && binary_operators()[level].count(tokens_[at_].text) > 0) {
      const std::string& symbol = tokens_[at_++].text;
      Node right = binary(level + 1);
      if (symbol[0] == '>') std::swap(left, right);
      left = builder_.apply(binary_operators()[level].at(symbol), left, right);
    }
    return left;
  }

  Node signed_power() {
    if (takes("+")) return signed_power();
    if (takes("-")) return builder_.apply(Operation::kNegate, signed_power());
    const Node base = operand();
    return takes("^") ? builder_.apply(Operation::kPow, base, signed_power()) : base;
  }

  Node operand() {
    const Token& token = tokens_.at(at_++);
    if (token.kind == Token::Kind::kNumber) return builder_.constant(plain_number({token}).value());
    const bool is_function = token.kind == Token::Kind::kName;
    if (is_function && !takes("(")) return names_.at(token.text);
    if (token.text == "table") {
      const auto number = static_cast<std::size_t>(plain_number({tokens_.at(at_++)}).value());
      takes(",");
      const Node value = builder_.look_up(tables_.at(number), conditional());
      takes(")");
      return value;
    }
    Node value = conditional();
    if (is_function) {
      const Operation operation = functions().at(token.text);
      if (operation < Operation::kAdd) value = builder_.apply(operation, value);
      while (takes(",")) value = builder_.apply(operation, value, conditional());
    }
    takes(")");
    return value;
  }

  std::vector<Token> tokens_;
  const Tables& tables_;
  std::size_t at_ = 0;
  ProgramBuilder& builder_;
  std::map<std::string, Node> names_;
};

}  // namespace

// Gives out the registers. A shared value keeps its own until its last use.
class ProgramBuilder::Emitter {
 public:
  Emitter(const ProgramBuilder& builder, bool shares)
      : values_(builder.values_),
        tables_(builder.tables_),
        shares_(shares),
        uses_(values_.size()),
        held_in_(values_.size(), -1) {
    for (int n = 0; n < builder.inputs_; ++n) is_taken_[n] = true;
  }

  // Nothing if the registers do not suffice.
  std::optional<std::vector<Instruction>> operator()(Node result) {
    count_uses(result);
    const auto last = static_cast<std::uint8_t>(emit(result));
    if (code_.empty()) code_.push_back({Operation::kCopy, false, last, {last}});
    return has_overflowed_ ? std::nullopt : std::optional(code_);
  }

 private:
  bool is_shared(Node node) const { return shares_ && values_[node].operation != Operation::kConstant; }

  void count_uses(Node node) {
    if (node == kNone || uses_[node]++ > 0) return;
    for (const Node operand : values_[node].operands) count_uses(operand);
  }

  int emit(Node node) {
    const Value& value = values_[node];
    if (value.operation == Operation::kInput) return node;
    if (held_in_[node] >= 0) return held_in_[node];
    // The operand that takes the most registers goes first (Sethi and Ullman 1970).
    std::array<int, 3> order{0, 1, 2};
    const auto need = [&](int n) { return value.operands[n] == kNone ? -1 : values_[value.operands[n]].registers; };
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return need(a) > need(b); });
    Instruction instruction{value.operation, value.is_uniform, 0, {}, value.constant};
    for (const int n : order) {
      if (value.operands[n] != kNone) instruction.operands[n] = static_cast<std::uint8_t>(emit(value.operands[n]));
    }
    for (int n = 0; n < 3; ++n) {
      const Node operand = value.operands[n];
      if (operand == kNone || values_[operand].operation == Operation::kInput) continue;
      if (!is_shared(operand) || --uses_[operand] == 0) is_taken_[instruction.operands[n]] = false;
    }
    while (instruction.result < kFormulaRegisters - 1 && is_taken_[instruction.result]) ++instruction.result;
    has_overflowed_ = has_overflowed_ || is_taken_[instruction.result];
    is_taken_[instruction.result] = true;
    if (is_shared(node)) held_in_[node] = instruction.result;
    code_.push_back(instruction);
    if (value.operation == Operation::kTable) {
      const Table& table = *tables_[static_cast<std::size_t>(value.constant)];
      code_.back().constant = table.rows();
      for (const double entry : table.entries)
        code_.push_back({Operation::kInput, false, instruction.result, {}, entry});
    }
    return instruction.result;
  }

  const std::vector<Value>& values_;
  const Tables& tables_;
  bool shares_;
  std::vector<int> uses_;  // that are still to come
  std::vector<int> held_in_;
  std::bitset<kFormulaRegisters> is_taken_;
  bool has_overflowed_ = false;
  std::vector<Instruction> code_;
};

ProgramBuilder::ProgramBuilder(int inputs) : inputs_(inputs), values_(inputs) { values_[0].is_uniform = true; }

Node ProgramBuilder::add_value(const Value& value) {
  const auto key = std::tuple(value.operation, value.operands, value.constant, std::signbit(value.constant));
  const auto [entry, is_new] = known_.emplace(key, static_cast<Node>(values_.size()));
  if (is_new) values_.push_back(value);
  return entry->second;
}

Node ProgramBuilder::constant(double value) {
  return add_value({Operation::kConstant, {kNone, kNone, kNone}, value, true, 1});
}

Node ProgramBuilder::apply(Operation operation, Node a, Node b, Node c) {
  const auto is = [&](Node node, double number) {
    return node != kNone && values_[node].operation == Operation::kConstant && values_[node].constant == number;
  };
  if (operation == Operation::kAdd && (is(a, 0) || is(b, 0))) return is(a, 0) ? b : a;
  if (operation == Operation::kPow && is(b, 2)) return apply(Operation::kSquare, a);
  if (operation == Operation::kPow && is(b, 4)) return apply(Operation::kSquare, apply(Operation::kSquare, a));

  Value value{operation, {a, b, c}, 0, true, 1};
  std::array<int, 3> needs{};
  for (int n = 0; n < 3 && value.operands[n] != kNone; ++n) {
    value.is_uniform = value.is_uniform && values_[value.operands[n]].is_uniform;
    needs[n] = values_[value.operands[n]].registers;
  }
  std::sort(needs.begin(), needs.end(), std::greater<>());
  for (int n = 0; n < 3 && needs[n] > 0; ++n) value.registers = std::max(value.registers, needs[n] + n);
  return add_value(value);
}

Node ProgramBuilder::look_up(const std::shared_ptr<const Table>& table, Node x) {
  const auto number = static_cast<double>(place_of(table, tables_));
  return add_value(
      {Operation::kTable, {x, kNone, kNone}, number, values_[x].is_uniform, std::max(values_[x].registers, 1)});
}

Node ProgramBuilder::formula(const Formula& formula, const std::array<Node, 3>& point, Node time,
                             const std::map<std::string, Node>& fields) {
  if (formula.is_constant()) return constant(formula({}));
  std::map<std::string, Node> names{{"A", point[0]}, {"B", point[1]}, {"C", point[2]}, {"D", time}};
  for (std::size_t n = 0; n < formula.fields().size(); ++n)
    names["A" + std::to_string(n)] = fields.at(formula.fields()[n]);
  for (const auto& [name, value] : formula.source_constants()) names[name] = constant(value);
  return Reader(formula, *this, std::move(names)).conditional();
}

// Without sharing, the registers grow with the logarithm of a formula's length at most.
std::vector<Instruction> ProgramBuilder::program(Node result) const {
  if (auto shared = Emitter(*this, true)(result)) return *shared;
  return Emitter(*this, false)(result).value();
}

}  // namespace skewflow
