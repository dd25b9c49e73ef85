// A formula from the case file, compiled once and evaluated on the host.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "case/table.hpp"

namespace skewflow {

using Constants = std::map<std::string, double>;

using Tables = std::vector<std::shared_ptr<const Table>>;

// Adds the table if it is new.
std::size_t place_of(const std::shared_ptr<const Table>& table, Tables& tables);

// The user's named formulas, none of which may lead back to itself, and the tables, which are called like functions.
struct Definitions {
  std::map<std::string, std::string> formulas;
  std::map<std::string, std::shared_ptr<const Table>> tables;
  std::vector<std::string> fields;  // of the flow. A constant or a formula of the same name hides one
};

bool is_function_name(const std::string& name);

// The value of a formula without variables, which may be infinite. Throws InputError like Formula.
double evaluate(const std::string& text, const Constants& constants = {}, const std::string& place = "",
                const Definitions& definitions = {});
// Throws InputError unless the text is a formula wherever its variables exist.
void check_definition(const std::string& text, Constants constants, const std::string& place,
                      const Definitions& definitions);

class Formula {
 public:
  enum class Variables {
    kGrid,       // xi, eta, zeta
    kSpace,      // x, y, z
    kSpaceTime,  // x, y, z, t
    kFlow,       // those, and Definitions::fields
    kSpectrum,   // k
  };

  Formula();  // zero
  explicit Formula(double value);
  // Throws InputError, starting with `place` ("case.yaml:7: grid.x"), if the text is no formula.
  Formula(const std::string& text, Variables variables, const Constants& constants = {}, const std::string& place = "",
          const Definitions& definitions = {});
  Formula(const Formula& other);  // Copies are independent: give each thread its own.
  Formula& operator=(const Formula& other);
  ~Formula();

  // Throws InputError, naming the place and the point, if the value is not finite. Fields count as 1.
  double operator()(const Vec3& point, double time = 0) const;

  bool depends_on(int axis) const;
  bool depends_on_space() const;
  bool depends_on_time() const;
  const std::vector<std::string>& fields() const;  // that it reads
  bool reads(const std::string& field) const;
  bool is_constant() const { return !depends_on_space() && !depends_on_time() && fields().empty(); }
  bool is_zero() const;
  const std::string& text() const;
  // The same for two formulas that differ only in spacing or in the names of their constants.
  std::string canonical_text() const;
  const std::string& place() const;
  // With plain signs, the variables as A to D, the fields as A0, A1..., and the constants under names of their own.
  // Definitions are written out, and a table is called as table(number, x).
  const std::string& source() const;
  const Constants& source_constants() const;
  const Tables& source_tables() const;

 private:
  struct Compiled;
  friend double evaluate(const std::string& text, const Constants& constants, const std::string& place,
                         const Definitions& definitions);
  friend void check_definition(const std::string& text, Constants constants, const std::string& place,
                               const Definitions& definitions);

  std::unique_ptr<Compiled> compiled_;
};

using VectorFormula = std::array<Formula, 3>;

inline bool reads_flow(const VectorFormula& vector) {
  return !vector[0].fields().empty() || !vector[1].fields().empty() || !vector[2].fields().empty();
}

// Whether a force reads the velocity, or only scalars, decides how it acts.
bool reads_velocity(const VectorFormula& force);
bool reads_scalar(const Formula& formula);

}  // namespace skewflow
