// Direct solvers on the host, from Eigen.
#pragma once

#include <memory>
#include <vector>

namespace skewflow {

// matrix^-1 rhs for a dense symmetric matrix. Both hold column after column.
std::vector<double> solve_positive_definite(const std::vector<double>& matrix, std::vector<double> rhs);

struct MatrixEntry {
  int row = 0;
  int column = 0;
  double value = 0;
};

// For matrices whose diagonal makes good pivots.
class SparseLu {
 public:
  // Entries in the same place are added.
  SparseLu(int size, const std::vector<MatrixEntry>& entries);
  ~SparseLu();

  bool has_factors() const;  // false if the matrix is singular or the memory ran out
  void solve_in_place(std::vector<double>& values) const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace skewflow
