// The coarsest level's operator, assembled and inverted.
#include <algorithm>

#include "layout/direct_solvers.hpp"
#include "layout/halo_plan.hpp"
#include "layout/hierarchy.hpp"

namespace skewflow {
namespace {

// Adds a multiple of 1 1^T for each connected set of cells that has no Dirichlet boundary.
void shift_null_spaces(std::vector<double>& matrix, const std::vector<bool>& has_dirichlet) {
  const std::size_t size = has_dirichlet.size();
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
    if (std::any_of(part.begin(), part.end(), [&](std::size_t i) { return has_dirichlet[i]; })) continue;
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

  const std::vector<double> boundary_coefficient = boundary_coefficients(layout, conductances);
  std::vector<double> matrix(size * size);
  std::vector<bool> has_dirichlet(size);
  layout.for_each_cell([&](int p, const Index3&, int slot) {
    const auto row = static_cast<std::size_t>(number[slot]);
    has_dirichlet[row] = boundary_coefficient[slot] > 0;
    matrix[row * size + row] += boundary_coefficient[slot];
    for (int m = 0; m < layout.dimensions(); ++m) {
      for (const int step : {-layout.cells[p].stride[m], layout.cells[p].stride[m]}) {
        const double conductance = conductances.face[layout.at(slot + std::max(step, 0), m)];
        matrix[row * size + row] += conductance;
        matrix[row * size + static_cast<std::size_t>(number[slot + step])] -= conductance;
      }
    }
  });
  shift_null_spaces(matrix, has_dirichlet);
  std::vector<double> identity(size * size);
  for (std::size_t n = 0; n < size; ++n) identity[n * size + n] = 1;
  return solve_positive_definite(matrix, identity);
}

}  // namespace skewflow
