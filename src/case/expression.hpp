// A formula with its names looked up, and muParser's bytecode for it.
#pragma once

#include <array>
#include <memory>
#include <string>

#include "case/formula.hpp"
#include "case/spelling.hpp"

namespace mu {
class Parser;
}

namespace skewflow {

class Expression {
 public:
  using Arguments = std::array<double, 4>;  // in the order of `variables`

  explicit Expression(double value);
  // Throws InputError with the cause alone.
  Expression(const std::string& text, const Words& variables, const Constants& constants);
  Expression(const Expression& other);
  Expression& operator=(const Expression&) = delete;
  ~Expression();

  bool uses(int variable) const { return uses_[variable]; }
  std::string canonical_text() const;

  double operator()(const Arguments& arguments) {
    // Along a grid line many formulas keep their arguments, and constants always do.
    bool known = true;
    for (int n = 0; n < 4; ++n) known = known && (!uses_[n] || arguments[n] == arguments_[n]);
    return known ? value_ : compute(arguments);
  }

 private:
  std::string parser_name(const std::string& name, const Words& variables, const Constants& constants);
  void compile();
  double compute(const Arguments& arguments);

  std::string source_;  // as muParser reads it
  Constants constants_;
  std::array<bool, 4> uses_{};
  Arguments arguments_{};               // the bytecode reads them here
  double value_ = 0;                    // at arguments_
  std::unique_ptr<mu::Parser> parser_;  // a copy makes its own when first used
};

}  // namespace skewflow
