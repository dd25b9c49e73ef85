// Flexible GMRES (Saad 1993), which lets the preconditioner differ from call to call. Vectors are in single precision:
// it is meant to gain two digits or so.
#pragma once

#include <vector>

#include "linear/krylov.hpp"

namespace skewflow {

class Gmres {
 public:
  struct Target {
    double norm = 0;      // of the right-hand side
    double residual = 0;  // the norm to reach
    int most_iterations = 0;
  };

  using Vector = Array<float>;

  // Vectors have at least `length` entries on this rank. Those that are no unknowns must stay zero.
  Gmres(std::size_t length, const Communicator& ranks);

  Vector new_vector() const;
  double norm(const Vector& x) const;

  // From x = 0, without a restart. The basis grows as it is needed.
  Outcome solve(const LinearSystem<float>& system, const Vector& b, const Vector& x, const Target& rule);

 private:
  using Basis = std::vector<Components<float>>;  // in groups of columns, which kernels take together

  Vector column(Basis& basis, int n) const;
  std::vector<double> products(const Basis& basis, int columns, const Vector& x) const;
  void add_columns(const Basis& basis, const std::vector<double>& weights, double sign, const Vector& x) const;

  Extents rows_;
  Communicator ranks_;
  Basis orthonormal_, preconditioned_;
  Vector work_;
};

}  // namespace skewflow
