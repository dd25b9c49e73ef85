// A sparse direct solver on the host, for matrices whose diagonal makes good pivots.
#pragma once

#include <memory>
#include <vector>

namespace skewflow {

struct MatrixEntry {
  int row = 0;
  int column = 0;
  double value = 0;
};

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
