// Builds programs for the device from formulas. What several formulas have in common is computed once.
#pragma once

#include <array>
#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "case/formula.hpp"
#include "kernels/instruction.hpp"

namespace skewflow {

class ProgramBuilder {
 public:
  using Node = int;

  // Input 0 is the time. The others differ from point to point.
  explicit ProgramBuilder(int inputs);
  static Node input(int n) { return n; }

  Node constant(double value);
  Node apply(Operation operation, Node a, Node b = kNone, Node c = kNone);
  Node add(Node a, Node b) { return apply(Operation::kAdd, a, b); }
  Node subtract(Node a, Node b) { return apply(Operation::kSubtract, a, b); }
  Node multiply(Node a, Node b) { return apply(Operation::kMultiply, a, b); }
  Node look_up(const std::shared_ptr<const Table>& table, Node x);
  // `fields` holds those that the formula reads, by their names.
  Node formula(const Formula& formula, const std::array<Node, 3>& point, Node time = input(0),
               const std::map<std::string, Node>& fields = {});

  // Its last instruction gives `result`.
  std::vector<Instruction> program(Node result) const;

 private:
  static constexpr Node kNone = -1;
  struct Value {
    Operation operation = Operation::kInput;
    std::array<Node, 3> operands{kNone, kNone, kNone};
    double constant = 0;  // of a table, its place in `tables_`
    bool is_uniform = false;
    int registers = 0;  // that it takes to compute without sharing
  };
  class Emitter;

  Node add_value(const Value& value);

  int inputs_;
  std::vector<Value> values_;
  Tables tables_;
  std::map<std::tuple<Operation, std::array<Node, 3>, double, bool>, Node> known_;
};

}  // namespace skewflow
