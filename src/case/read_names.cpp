// The keys `constants` and `definitions`: what formulas may call by name.
#include <fmt/format.h>

#include <cerrno>
#include <map>
#include <set>
#include <system_error>

#include "case/formula_tokens.hpp"
#include "case/limits.hpp"
#include "case/sections.hpp"

namespace skewflow {
namespace {

// Without those of functions.
Words names_in(const std::string& formula) {
  const std::vector<Token> tokens = tokens_of(formula);
  Words names;
  for (std::size_t n = 0; n < tokens.size(); ++n) {
    if (tokens[n].kind == Token::Kind::kName && !is_call(tokens, n)) names.push_back(tokens[n].text);
  }
  return names;
}

std::shared_ptr<const Table> read_table_entry(const Entry& entry) {
  if (is_function_name(entry.node().key)) entry.fail("formulas already have a function of this name. Rename the table");
  const Entry file = entry.section()["table"].required("the CSV file, as in {table: wall.csv}");
  const std::filesystem::path path = file.path();
  const std::optional<std::string> bytes = read_bytes(path, limits::kTableBytes);
  if (!bytes) file.fail(fmt::format("cannot read {}: {}", path.string(), std::generic_category().message(errno)));
  if (bytes->size() > limits::kTableBytes)
    file.fail(fmt::format("the file is larger than the limit of {} bytes", limits::kTableBytes));
  const std::vector<Entry> columns = entry["columns"].or_default_list({"1", "2"}).items();
  if (columns.size() != 2) entry["columns"].fail("give two columns, by heading or number, as in [x, height]");
  const bool is_cubic = entry["interpolation"].or_default("linear").choice({"linear", "cubic"}) == 1;
  return std::make_shared<const Table>(read_table(*bytes, fmt::format("{}: {}", file.place(), path.string()),
                                                  {columns[0].text("a column"), columns[1].text("a column")},
                                                  is_cubic));
}

// Names may use each other in any order: the keys of a YAML map have none.
class Resolver {
 public:
  void add(const Entry& entry, bool is_constant) {
    const std::string& name = entry.node().key;
    check_name(entry, is_constant ? "constant" : "definition");
    if (!all_.emplace(name, entry).second) entry.fail("a constant has this name too. Rename one");
    Definitions& definitions = entry.context().definitions;
    if (is_constant) return;
    if (entry.is_map() &&
        (entry.node().children.empty() || entry.node().children[0].key.find('?') == std::string::npos)) {
      definitions.tables[name] = read_table_entry(entry);
      done_.insert(name);
    } else {
      definitions.formulas[name] = entry.text("a formula");
    }
  }

  void resolve(const Entry& entry) {
    const std::string& name = entry.node().key;
    if (done_.count(name) > 0) return;
    Context& context = entry.context();
    const bool is_constant = context.definitions.formulas.count(name) == 0;
    const auto begun = std::find(chain_.begin(), chain_.end(), name);
    if (begun != chain_.end()) {
      entry.fail(fmt::format("the {} is defined in terms of itself: {} -> {}. Break the circle",
                             is_constant ? "constant" : "formula", joined({begun, chain_.end()}, " -> "), name));
    }
    chain_.push_back(name);
    const std::string text = entry.text(is_constant ? "a number" : "a formula");
    for (const std::string& used : names_in(text.substr(0, limits::kFormulaBytes))) {
      if (all_.count(used) > 0) resolve(all_.at(used));
    }
    if (is_constant) {
      context.constants.emplace(name, entry.number_or_infinity());
    } else {
      check_definition(text, context.constants, entry.place(), context.definitions);
    }
    chain_.pop_back();
    done_.insert(name);
  }

 private:
  std::map<std::string, Entry> all_;
  std::set<std::string> done_;
  Words chain_;
};

std::vector<Entry> limited(const Entry& map, const std::string& example) {
  std::vector<Entry> entries = map.named(example);
  if (entries.size() > limits::kConstants)
    map.fail(fmt::format("there are more than the limit of {} {}. Use fewer", limits::kConstants, map.node().key));
  return entries;
}

}  // namespace

void check_name(const Entry& entry, const std::string& kind) {
  const std::string& name = entry.node().key;
  const std::vector<Token> tokens = tokens_of(name);
  if (name.find_first_of(":=") != std::string::npos) entry.fail("write 'name: value', with a space after the colon");
  if (tokens.size() != 1 || tokens[0].kind != Token::Kind::kName || tokens[0].text != name) {
    entry.fail(fmt::format("a {}'s name is made of letters, digits and _, and starts with a letter. Rename it", kind));
  }
  const Words reserved{"x", "y", "z", "t", "xi", "eta", "zeta", "inf"};
  if (contains(reserved, name)) {
    entry.fail(fmt::format("formulas already use the names {}. Rename the {}", joined(reserved), kind));
  }
}

void read_names(const Entry& constants, const Entry& definitions) {
  const std::vector<Entry> numbers = limited(constants, "{beta: pi/4}");
  const std::vector<Entry> formulas = limited(definitions, "{r: sqrt(x^2 + y^2)}");
  Resolver resolver;
  for (const Entry& entry : numbers) resolver.add(entry, true);
  for (const Entry& entry : formulas) resolver.add(entry, false);
  for (const Entry& entry : numbers) resolver.resolve(entry);
  for (const Entry& entry : formulas) resolver.resolve(entry);
}

}  // namespace skewflow
