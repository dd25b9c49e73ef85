#include "flow/anderson.hpp"

#include <algorithm>
#include <cmath>

#include "halo/halo.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {

namespace {

constexpr double kRestartGrowth = 10;  // of the residual over its least, which empties the history
constexpr double kRegularisation = 1e-6;

}  // namespace

void Anderson::add(const std::string& name, const Scalars& field, int scale, std::optional<int> face_axis) {
  const int slots = layout_.slots;
  variables.push_back(
      {name,
       {field, new_array<double>("mix start", slots), new_components<float>("mix images", slots, kWindow),
        new_components<float>("mix residuals", face_axis ? 0 : slots, kWindow)},
       scale,
       face_axis});
}

void Anderson::begin() {
  for (const Variable& v : variables) kernels::assign_scaled(1.0, v.history.field, v.history.before);
}

void Anderson::mix(const std::array<double, 3>& scales) {
  const Phase phase("anderson mixing");
  // Iteration n completes column n - 1; the first one has nothing to complete and spends a column not yet in use.
  auto count = static_cast<long long>(iterations);
  int newest = static_cast<int>((count + kWindow - 1) % kWindow);
  Totals<2 * kWindow + 1> dots;
  for (const Variable& v : variables) {
    if (v.face_axis) continue;
    const auto own = kernels::mix_products(v.history, layout_.cells, newest);
    for (int n = 0; n < own.kCount; ++n) dots[n] += own[n] / (scales[v.scale] * scales[v.scale]);
  }
  dots = over_ranks(layout_.ranks, dots);
  for (int n = 0; n < kWindow; ++n) products[n][newest] = products[newest][n] = dots[kWindow + n];

  const double residual = std::sqrt(dots[2 * kWindow]);
  if (count == 0 || residual > kRestartGrowth * least_residual) {
    count = 0;
    newest = kWindow - 1;
    least_residual = residual;
  }
  least_residual = std::min(least_residual, residual);

  const kernels::MixWeights weights = least_squares(dots.value, static_cast<int>(std::min<long long>(count, kWindow)));
  const auto following = static_cast<int>(count % kWindow);
  for (const Variable& v : variables) {
    v.face_axis ? kernels::mix_update<false>(v.history, layout_.faces, weights, newest, following)
                : kernels::mix_update<true>(v.history, layout_.cells, weights, newest, following);
  }
  iterations = static_cast<double>(count + 1);
}

// The normal equations, slightly regularised, by elimination.
kernels::MixWeights Anderson::least_squares(const double* rhs, int columns) const {
  auto matrix = products;
  std::array<double, kWindow> x{};
  for (int n = 0; n < columns; ++n) {
    matrix[n][n] = matrix[n][n] * (1 + kRegularisation) + 1e-300;
    x[n] = rhs[n];
  }
  for (int k = 0; k < columns; ++k) {
    for (int i = 0; i < columns; ++i) {
      if (i == k) continue;
      const double factor = matrix[i][k] / matrix[k][k];
      for (int j = k; j < columns; ++j) matrix[i][j] -= factor * matrix[k][j];
      x[i] -= factor * x[k];
    }
  }
  kernels::MixWeights weights;
  for (int n = 0; n < columns; ++n) weights.value[n] = static_cast<float>(x[n] / matrix[n][n]);
  return weights;
}

}  // namespace skewflow
