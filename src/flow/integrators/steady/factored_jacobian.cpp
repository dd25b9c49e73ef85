#include "flow/integrators/steady/factored_jacobian.hpp"

#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

// The factors then take up to about 2 GB.
constexpr double kMostCells2D = 150'000;
constexpr double kMostCells3D = 12'000;

}  // namespace

bool FactoredJacobian::is_affordable(const Mesh& mesh) {
  return mesh.cell_count() <= (mesh.dimensions == 2 ? kMostCells2D : kMostCells3D);
}

FactoredJacobian::FactoredJacobian(const Mesh& mesh, int unknowns, bool has_outflow)
    : mesh_(mesh), unknowns_(unknowns), has_outflow_(has_outflow), graph_(mesh.layout.topology) {
  mesh.layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    own_.emplace_back(slot, graph_.number(mesh.layout.patches[p].block, cell));
  });
}

// All cells of one colour are shifted at once. The residual is quadratic, so a central difference is exact.
bool FactoredJacobian::factorise(const Residual& residual, const std::vector<double>& steps) {
  const Layout& layout = mesh_.layout;
  const Array<float> shift = new_array<float>("jacobian shift", layout.at(0, unknowns_));
  const Scalars ahead = new_array<Real>("jacobian residual", shift.size());
  const Scalars behind = new_array<Real>("jacobian residual", shift.size());
  lu_.reset();
  std::vector<MatrixEntry> entries;
  for (int turn = 0; turn < graph_.colour_count * unknowns_; ++turn) {
    const int colour = turn / unknowns_;
    const int unknown = turn % unknowns_;
    std::vector<float> pattern(shift.size());
    for (const auto& [slot, cell] : own_) pattern[layout.at(slot, unknown)] = graph_.colours[cell] == colour ? 1 : 0;
    upload(pattern, shift);
    residual(steps[unknown], shift, ahead);
    residual(-steps[unknown], shift, behind);
    const auto plus = to_host(ahead);
    const auto minus = to_host(behind);
    Kokkos::fence();
    for (const auto& [slot, cell] : own_) {
      for (const int other : graph_.stencils[cell]) {
        for (int equation = 0; graph_.colours[other] == colour && equation < unknowns_; ++equation) {
          MatrixEntry entry{
              cell * unknowns_ + equation, other * unknowns_ + unknown,
              (minus(layout.at(slot, equation)) - plus(layout.at(slot, equation))) / (2 * steps[unknown])};
          // Without an outflow the pressure has no level, so the first cell is given one.
          if (!has_outflow_ && entry.row == unknowns_ - 1 && entry.column == entry.row) entry.value *= 2;
          if (entry.value != 0 || entry.row == entry.column) entries.push_back(entry);
        }
      }
    }
  }
  entries = gather_values(entries, mesh_.ranks);
  if (mesh_.ranks.is_root()) lu_.emplace(static_cast<int>(graph_.colours.size()) * unknowns_, entries);
  return mesh_.ranks.max(lu_ && lu_->has_factors() ? 1.0 : 0.0) > 0;
}

void FactoredJacobian::solve(const Array<float>& rhs, const Array<float>& solution) const {
  const auto for_each_unknown = [&](const auto& visit) {
    for (const auto& [slot, cell] : own_) {
      for (int n = 0; n < unknowns_; ++n) visit(mesh_.layout.at(slot, n), cell * unknowns_ + n);
    }
  };
  const auto own = to_host(rhs);
  Kokkos::fence();
  std::vector<double> all(graph_.colours.size() * unknowns_);
  for_each_unknown([&](std::size_t place, int number) { all[number] = own(place); });
  mesh_.ranks.sum(all.data(), all.size());
  lu_ ? lu_->solve_in_place(all) : all.assign(all.size(), 0.0);
  mesh_.ranks.sum(all.data(), all.size());
  std::vector<double> result(solution.size());
  for_each_unknown([&](std::size_t place, int number) { result[place] = all[number]; });
  upload(result, solution);
}

}  // namespace skewflow
