#include "layout/direct_solvers.hpp"

#include <Eigen/Cholesky>
#include <Eigen/SparseLU>
#include <cmath>

namespace skewflow {
namespace {

using Matrix = Eigen::SparseMatrix<double>;
constexpr double kLeastPivot =
    1e-6;  // of its column's largest entry; other pivots than the diagonal spoil the ordering

}  // namespace

std::vector<double> solve_positive_definite(const std::vector<double>& matrix, std::vector<double> rhs) {
  const Eigen::Index size = std::lround(std::sqrt(matrix.size()));
  if (size == 0) return rhs;
  Eigen::Map<Eigen::MatrixXd> columns(rhs.data(), size, static_cast<Eigen::Index>(rhs.size()) / size);
  Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size).ldlt().solveInPlace(columns);
  return rhs;
}

// The ordering is that of the symmetric pattern, which fills in several times less than Eigen's default for columns.
struct SparseLu::Factors {
  Eigen::PermutationMatrix<Eigen::Dynamic> order;
  Eigen::SparseLU<Matrix, Eigen::NaturalOrdering<int>> lu;
};

SparseLu::SparseLu(int size, const std::vector<MatrixEntry>& entries) : factors_(std::make_unique<Factors>()) {
  try {
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(entries.size());
    for (const MatrixEntry& entry : entries) triplets.emplace_back(entry.row, entry.column, entry.value);
    Matrix matrix(size, size);
    matrix.setFromTriplets(triplets.begin(), triplets.end());
    Eigen::AMDOrdering<int>()(matrix, factors_->order);
    matrix = factors_->order.inverse() * matrix * factors_->order;
    factors_->lu.isSymmetric(true);
    factors_->lu.setPivotThreshold(kLeastPivot);
    factors_->lu.compute(matrix);
    if (factors_->lu.info() != Eigen::Success) factors_.reset();
  } catch (const std::bad_alloc&) {
    factors_.reset();
  }
}

SparseLu::~SparseLu() = default;

bool SparseLu::has_factors() const { return factors_ != nullptr; }

void SparseLu::solve_in_place(std::vector<double>& values) const {
  Eigen::Map<Eigen::VectorXd> x(values.data(), static_cast<Eigen::Index>(values.size()));
  const Eigen::VectorXd ordered = factors_->lu.solve(Eigen::VectorXd(factors_->order.inverse() * x));
  x = factors_->order * ordered;
}

}  // namespace skewflow
