#include "flow/integrators/anderson.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "halo/halo.hpp"
#include "kernels/vector_algebra.hpp"
#include "layout/direct_solvers.hpp"

namespace skewflow {

namespace {

constexpr double kRestartGrowth = 10;  // of the residual over its least, which empties the history
constexpr double kRegularisation = 1e-6;

}  // namespace

Anderson::Anderson(const Flow& flow) : flow_(flow), layout_(flow.mesh.layout) {
  const auto add = [&](const std::string& name, std::optional<int> face_axis) {
    const int slots = layout_.slots;
    variables_.push_back({name,
                          {{},
                           new_array<Real>("mix start", slots),
                           new_components<float>("mix images", slots, kWindow),
                           new_components<float>("mix residuals", face_axis ? 0 : slots, kWindow)},
                          face_axis});
  };
  for (const TransportedField& field : flow.state.fields) {
    for (const std::string& name : field.spec.components) add(name, {});
  }
  add("p", {});
  for (int m = 0; m < layout_.dimensions(); ++m) add("flux_" + axis_name(m), m);
}

// The time levels change places in each step.
void Anderson::begin() {
  const State& state = flow_.state;
  auto variable = variables_.begin();
  const auto take = [&](const Scalars& values) {
    variable->history.field = values;
    kernels::assign_scaled(1.0, values, (variable++)->history.before);
  };
  for (const TransportedField& field : state.fields) {
    for (int a = 0; a < field.components(); ++a) take(component(field.values.next, a));
  }
  take(state.pressure);
  for (int m = 0; m < layout_.dimensions(); ++m) take(component(state.flux.next, m));
}

void Anderson::undo() {
  for (const Variable& v : variables_) Kokkos::deep_copy(v.history.field, v.history.before);
}

void Anderson::save_or_load(Archive& archive) {
  archive.number("mix_iterations", iterations_);
  archive.number("mix_least_residual", least_residual_);
  for (int i = 0; i < kWindow; ++i) {
    for (int j = 0; j < kWindow; ++j) archive.number(fmt::format("mix_product_{}_{}", i, j), products_[i][j]);
  }
  if (iterations_ == 0) return;
  for (const Variable& v : variables_) {
    for (int n = 0; n < kWindow; ++n) {
      archive.array(fmt::format("mix_image_{}_{}", v.name, n), component(v.history.images, n), v.face_axis);
      if (!v.face_axis) archive.array(fmt::format("mix_residual_{}_{}", v.name, n), component(v.history.residuals, n));
    }
  }
}

void Anderson::mix(const std::vector<double>& sizes) {
  const Phase phase("anderson mixing");
  std::vector<double> scales;
  for (std::size_t n = 0; n + 1 < sizes.size(); ++n)
    scales.insert(scales.end(), flow_.state.fields[n].components(), sizes[n]);
  scales.push_back(sizes.back());
  // Iteration n completes column n - 1; the first one has nothing to complete and spends a column not yet in use.
  auto count = iterations_;
  int newest = static_cast<int>((count + kWindow - 1) % kWindow);
  Totals<2 * kWindow + 1> dots;
  std::vector<Pending<Totals<2 * kWindow + 1>>> products(scales.size());
  for (std::size_t v = 0; v < scales.size(); ++v)
    if (scales[v] > 0) products[v] = kernels::mix_products(variables_[v].history, layout_.cells, newest);
  for (std::size_t v = 0; v < scales.size(); ++v) {
    if (scales[v] == 0) continue;
    const auto own = products[v].get();
    for (int n = 0; n < own.kCount; ++n) dots[n] += own[n] / (scales[v] * scales[v]);
  }
  dots = over_ranks(layout_.ranks, dots);
  for (int n = 0; n < kWindow; ++n) products_[n][newest] = products_[newest][n] = dots[kWindow + n];

  const double residual = std::sqrt(dots[2 * kWindow]);
  if (count == 0 || residual > kRestartGrowth * least_residual_) {
    count = 0;
    newest = kWindow - 1;
    least_residual_ = residual;
  }
  least_residual_ = std::min(least_residual_, residual);

  const kernels::MixWeights weights =
      least_squares(dots.value, static_cast<int>(std::min<std::int64_t>(count, kWindow)));
  const auto following = static_cast<int>(count % kWindow);
  for (std::size_t n = 0; n < variables_.size(); ++n) {
    if (n < scales.size() && scales[n] == 0) continue;
    const Variable& v = variables_[n];
    v.face_axis ? kernels::mix_update<false>(v.history, layout_.faces, weights, newest, following)
                : kernels::mix_update<true>(v.history, layout_.cells, weights, newest, following);
  }
  iterations_ = count + 1;
}

// The normal equations, slightly regularised.
kernels::MixWeights Anderson::least_squares(const double* rhs, int columns) const {
  std::vector<double> matrix;
  for (int i = 0; i < columns; ++i) {
    for (int j = 0; j < columns; ++j) matrix.push_back(products_[i][j] * (i == j ? 1 + kRegularisation : 1));
  }
  const std::vector<double> solution = solve_positive_definite(matrix, {rhs, rhs + columns});
  kernels::MixWeights weights;
  std::copy(solution.begin(), solution.end(), weights.value);
  return weights;
}

}  // namespace skewflow
