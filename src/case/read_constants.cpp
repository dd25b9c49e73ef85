#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "case/formula_tokens.hpp"
#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

void check_name(const Entry& constant) {
  const std::string& name = constant.node().key;
  const std::vector<Token> tokens = tokens_of(name);
  if (name.find_first_of(":=") != std::string::npos) constant.fail("write 'name: value', with a space after the colon");
  if (tokens.size() != 1 || tokens[0].kind != Token::Kind::kName || tokens[0].text != name) {
    constant.fail("a constant's name is made of letters, digits and _, and starts with a letter. Rename it");
  }
  const Words reserved{"x", "y", "z", "t", "xi", "eta", "zeta", "inf"};
  if (std::find(reserved.begin(), reserved.end(), name) != reserved.end()) {
    constant.fail(fmt::format("formulas already use the names {}. Rename the constant", joined(reserved)));
  }
}

// Constants may use each other in any order: the keys of a YAML map have none.
class Resolver {
 public:
  explicit Resolver(const std::vector<Entry>& constants) {
    for (const Entry& constant : constants) entries_.emplace(constant.node().key, constant);
  }

  void resolve(const Entry& constant) {
    const std::string& name = constant.node().key;
    Constants& values = constant.context().constants;
    if (values.count(name) > 0) return;
    if (!started_.insert(name).second) constant.fail("the constant is defined in terms of itself. Break the circle");
    for (const Entry* needed : needed_by(constant)) resolve(*needed);
    const double value = constant.number_or_infinity();
    values[name] = value;
  }

 private:
  std::vector<const Entry*> needed_by(const Entry& constant) const {
    const std::vector<Token> tokens = tokens_of(constant.text("a number").substr(0, limits::kFormulaBytes));
    std::vector<const Entry*> needed;
    for (std::size_t n = 0; n < tokens.size(); ++n) {
      const auto found = entries_.find(tokens[n].text);
      const bool is_call = n + 1 < tokens.size() && tokens[n + 1].is("(");
      if (found != entries_.end() && !is_call) needed.push_back(&found->second);
    }
    return needed;
  }

  std::map<std::string, Entry> entries_;
  std::set<std::string> started_;
};

}  // namespace

void read_constants(const Entry& entry) {
  const std::vector<Entry> constants = entry.named("{beta: pi/4}");
  if (constants.size() > limits::kConstants) {
    entry.fail(fmt::format("there are more than the limit of {} constants. Use fewer", limits::kConstants));
  }
  for (const Entry& constant : constants) check_name(constant);
  Resolver resolver(constants);
  for (const Entry& constant : constants) resolver.resolve(constant);
}

}  // namespace skewflow
