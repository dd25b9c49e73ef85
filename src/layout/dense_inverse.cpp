// The coarsest level's operator, assembled and inverted.
#include <algorithm>
#include <numeric>

#include "layout/halo_plan.hpp"
#include "layout/hierarchy.hpp"

namespace skewflow {
namespace {

// Gauss-Jordan; a positive definite matrix needs no pivoting.
void invert_in_place(std::vector<double>& matrix, std::size_t size) {
  for (std::size_t k = 0; k < size; ++k) {
    double* pivot_row = &matrix[k * size];
    const double scale = 1 / pivot_row[k];
    pivot_row[k] = 1;
    for (std::size_t j = 0; j < size; ++j) pivot_row[j] *= scale;
    for (std::size_t i = 0; i < size; ++i) {
      double* row = &matrix[i * size];
      const double factor = row[k];
      if (i == k || factor == 0) continue;
      row[k] = 0;
      for (std::size_t j = 0; j < size; ++j) row[j] -= factor * pivot_row[j];
    }
  }
}

// Adds a multiple of 1 1^T for each connected set of cells that has no anchor.
void shift_null_spaces(std::vector<double>& matrix, const std::vector<bool>& anchored) {
  const std::size_t size = anchored.size();
  std::vector<bool> seen(size);
  for (std::size_t start = 0; start < size; ++start) {
    if (seen[start]) continue;
    std::vector<std::size_t> part{start};
    seen[start] = true;
    double trace = 0;
    for (std::size_t n = 0; n < part.size(); ++n) {
      trace += matrix[part[n] * size + part[n]];
      for (std::size_t j = 0; j < size; ++j) {
        if (seen[j] || matrix[part[n] * size + j] == 0) continue;
        seen[j] = true;
        part.push_back(j);
      }
    }
    if (std::any_of(part.begin(), part.end(), [&](std::size_t i) { return anchored[i]; })) continue;
    const double shift = trace > 0 ? trace / static_cast<double>(part.size() * part.size()) : 1;
    for (const std::size_t i : part) {
      for (const std::size_t j : part) matrix[i * size + j] += shift;
    }
  }
}

}  // namespace

std::vector<double> dense_inverse(const Layout& layout, const Conductances& conductances) {
  std::vector<double> number(layout.slots);
  std::size_t size = 0;
  layout.for_each_cell([&](int, const Index3&, int slot) { number[slot] = static_cast<double>(size++); });
  HaloPlan(layout, kFaceGhosts | kMirrored).exchange_on_host(number.data(), layout.ranks);

  const std::vector<double> sink = sinks(layout, conductances);
  std::vector<double> matrix(size * size);
  std::vector<bool> anchored(size);
  layout.for_each_cell([&](int p, const Index3&, int slot) {
    const auto row = static_cast<std::size_t>(number[slot]);
    anchored[row] = sink[slot] > 0;
    matrix[row * size + row] += sink[slot];
    for (int m = 0; m < layout.dimensions(); ++m) {
      for (const int step : {-layout.cells[p].stride[m], layout.cells[p].stride[m]}) {
        const double conductance = conductances.face[layout.at(slot + std::max(step, 0), m)];
        matrix[row * size + row] += conductance;
        matrix[row * size + static_cast<std::size_t>(number[slot + step])] -= conductance;
      }
    }
  });
  shift_null_spaces(matrix, anchored);
  invert_in_place(matrix, size);
  return matrix;
}

}  // namespace skewflow
