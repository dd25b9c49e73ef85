#include "linear/gmres.hpp"

#include <cmath>

#include "halo/halo.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr int kRow = 256;
constexpr int kGroup = kernels::kColumnGroup;

}  // namespace

Gmres::Gmres(std::size_t length, const Communicator& ranks)
    : rows_{{0, {kRow, static_cast<int>((length + kRow - 1) / kRow), 1}, {1, kRow, 0}}},
      ranks_(ranks),
      work_(new_vector()) {}

Gmres::Vector Gmres::new_vector() const { return new_array<float>("gmres vector", rows_[0].count()); }

double Gmres::norm(const Vector& x) const { return std::sqrt(ranks_.sum(kernels::dots(rows_, x, x, x)[kernels::kXX])); }

Gmres::Vector Gmres::column(Basis& basis, int n) const {
  if (n / kGroup == static_cast<int>(basis.size()))
    basis.push_back(new_components<float>("gmres basis", rows_[0].count(), kGroup));
  return component(basis[n / kGroup], n % kGroup);
}

std::vector<double> Gmres::products(const Basis& basis, int columns, const Vector& x) const {
  std::vector<double> result;
  for (int first = 0; first < columns; first += kGroup) {
    const Totals<kGroup> group = kernels::column_products(rows_, basis[first / kGroup], x);
    result.insert(result.end(), group.value, group.value + std::min(kGroup, columns - first));
  }
  ranks_.sum(result.data(), result.size());
  return result;
}

void Gmres::add_columns(const Basis& basis, const std::vector<double>& weights, double sign, const Vector& x) const {
  for (std::size_t first = 0; first < weights.size(); first += kGroup) {
    Totals<kGroup> group;
    for (std::size_t n = first; n < std::min(first + kGroup, weights.size()); ++n)
      group.value[n - first] = sign * weights[n];
    kernels::add_columns(rows_, basis[first / kGroup], group, x);
  }
}

Outcome Gmres::solve(const LinearSystem<float>& system, const Vector& b, const Vector& x, const Target& rule) {
  std::vector<std::vector<double>> triangle;         // the Hessenberg matrix after the rotations, by columns
  std::vector<std::pair<double, double>> rotations;  // cosine and sine
  std::vector<double> rhs{rule.norm};
  kernels::assign_scaled(1.0, b, work_);
  double length = rule.norm;
  for (int n = 0; n < rule.most_iterations && std::abs(rhs[n]) > rule.residual; ++n) {
    kernels::assign_scaled(1 / length, work_, column(orthonormal_, n));
    system.precondition(column(orthonormal_, n), column(preconditioned_, n));
    system.apply(column(preconditioned_, n), work_);
    std::vector<double> h = products(orthonormal_, n + 1, work_);
    add_columns(orthonormal_, h, -1, work_);
    length = norm(work_);
    for (int k = 0; k < n; ++k) {
      const auto [cosine, sine] = rotations[k];
      h[k + 1] = cosine * h[k + 1] - sine * std::exchange(h[k], cosine * h[k] + sine * h[k + 1]);
    }
    const double diagonal = std::hypot(h[n], length);
    if (!(diagonal > 0 && std::isfinite(diagonal))) {
      Kokkos::deep_copy(column(preconditioned_, n), 0.0F);  // its group is read as a whole
      break;
    }
    rotations.emplace_back(h[n] / diagonal, length / diagonal);
    h[n] = diagonal;
    triangle.push_back(std::move(h));
    rhs.push_back(-rotations[n].second * rhs[n]);
    rhs[n] *= rotations[n].first;
  }

  const Outcome outcome{static_cast<int>(triangle.size()), std::abs(rhs.back())};
  rhs.pop_back();
  for (int n = outcome.iterations - 1; n >= 0; --n) {
    rhs[n] /= triangle[n][n];
    for (int k = 0; k < n; ++k) rhs[k] -= triangle[n][k] * rhs[n];
  }
  Kokkos::deep_copy(x, 0.0F);
  add_columns(preconditioned_, rhs, 1, x);
  return outcome;
}

}  // namespace skewflow
