#include <fmt/format.h>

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
  if (contains(reserved, name)) {
    constant.fail(fmt::format("formulas already use the names {}. Rename the constant", joined(reserved)));
  }
}

// Without those of functions.
Words names_in(const std::string& formula) {
  const std::vector<Token> tokens = tokens_of(formula);
  Words names;
  for (std::size_t n = 0; n < tokens.size(); ++n) {
    if (tokens[n].kind == Token::Kind::kName && !is_call(tokens, n)) names.push_back(tokens[n].text);
  }
  return names;
}

// Constants may use each other in any order: the keys of a YAML map have none.
void resolve(const Entry& constant, const std::map<std::string, Entry>& all, std::set<std::string>& begun) {
  const std::string& name = constant.node().key;
  Constants& values = constant.context().constants;
  if (values.count(name) > 0) return;
  if (!begun.insert(name).second) constant.fail("the constant is defined in terms of itself. Break the circle");
  for (const std::string& used : names_in(constant.text("a number").substr(0, limits::kFormulaBytes))) {
    if (all.count(used) > 0) resolve(all.at(used), all, begun);
  }
  values.emplace(name, constant.number_or_infinity());
}

}  // namespace

void read_constants(const Entry& entry) {
  const std::vector<Entry> constants = entry.named("{beta: pi/4}");
  if (constants.size() > limits::kConstants) {
    entry.fail(fmt::format("there are more than the limit of {} constants. Use fewer", limits::kConstants));
  }
  std::map<std::string, Entry> all;
  for (const Entry& constant : constants) {
    check_name(constant);
    all.emplace(constant.node().key, constant);
  }
  std::set<std::string> begun;
  for (const Entry& constant : constants) resolve(constant, all, begun);
}

}  // namespace skewflow
