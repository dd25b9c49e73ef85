// The matrix-free Poisson operator beside Kokkos Kernels' spmv on the same operator, assembled.
#include <KokkosSparse_CrsMatrix.hpp>
#include <KokkosSparse_spmv.hpp>
#include <cmath>

#include "bench/measurements.hpp"
#include "bench/stopwatch.hpp"
#include "flow/equations/poisson_operators.hpp"

namespace skewflow {
namespace {

using Matrix =
    KokkosSparse::CrsMatrix<Real, int, Kokkos::Device<Kokkos::DefaultExecutionSpace, Scalars::memory_space>, void, int>;

constexpr int kColours = 4;  // cells this far apart share no stencil

std::vector<Index3> stencil_offsets(bool skewed) {
  std::vector<Index3> offsets;
  for_each_index({{-1, -1, -1}, {2, 2, 2}}, [&](const Index3& o) {
    if (std::abs(o[0]) + std::abs(o[1]) + std::abs(o[2]) <= (skewed ? 2 : 1)) offsets.push_back(o);
  });
  return offsets;
}

// Applying the operator to all cells of one colour gives one entry of each row near them.
Matrix assemble(const Mesh& mesh, CompactOperator<Real>& poisson, const Scalars& in, const Scalars& out) {
  const Layout& layout = mesh.layout;
  const Box box = layout.patches[0].cells;
  const std::vector<Index3> offsets = stencil_offsets(mesh.skewed);
  const int width = static_cast<int>(offsets.size());
  const int rows = static_cast<int>(box.count());
  std::vector<double> values(static_cast<std::size_t>(rows) * width);
  std::vector<int> columns(values.size());
  std::vector<int> starts;
  for (int row = 0; row <= rows; ++row) starts.push_back(row * width);

  for_each_index({{}, {kColours, kColours, kColours}}, [&](const Index3& colour) {
    const auto for_each_of_colour = [&](const auto& visit) {
      for_each_index(
          {{}, {box.size(0) / kColours, box.size(1) / kColours, box.size(2) / kColours}}, [&](const Index3& n) {
            visit(Index3{kColours * n[0] + colour[0], kColours * n[1] + colour[1], kColours * n[2] + colour[2]});
          });
    };
    std::vector<double> probe(layout.slots);
    for_each_of_colour([&](const Index3& cell) { probe[layout.slot(0, cell)] = 1; });
    upload(probe, in);
    poisson.apply(in, out);
    const auto response = to_host(out);
    for_each_of_colour([&](const Index3& column) {
      for (int n = 0; n < width; ++n) {
        Index3 row{};
        for (int m = 0; m < 3; ++m) row[m] = (column[m] - offsets[n][m] + box.size(m)) % box.size(m);
        values[box.offset(row) * width + n] = response(layout.slot(0, row));
        columns[box.offset(row) * width + n] = static_cast<int>(box.offset(column));
      }
    });
  });
  return Matrix("poisson matrix", rows, rows, rows * width, to_device<Real>("values", values),
                to_device<int>("row starts", starts), to_device<int>("columns", columns));
}

}  // namespace

MatvecCost measure_matvec(const Case& setup) {
  const Communicator alone = Communicator::self();
  const Grid grid(setup, alone);
  const Mesh mesh(setup, grid, alone);
  CompactOperator<Real> poisson(mesh);
  const Scalars in = mesh.scalars("in");
  const Scalars out = mesh.scalars("out");
  const Matrix matrix = assemble(mesh, poisson, in, out);

  std::vector<double> padded(mesh.layout.slots);
  std::vector<double> packed;
  mesh.layout.for_each_cell([&](int, const Index3&, int slot) { packed.push_back(padded[slot] = std::sin(slot)); });
  upload(padded, in);
  const Scalars x = to_device<Real>("x", packed);
  const Scalars y = new_array<Real>("y", packed.size());

  MatvecCost cost;
  cost.matrix_free_seconds = best_seconds(5, [&] { poisson.apply(in, out); });
  cost.spmv_seconds = best_seconds(5, [&] { KokkosSparse::spmv("N", real(1), matrix, x, real(0), y); });

  const auto free_result = to_host(out);
  const auto spmv_result = to_host(y);
  double squares = 0;
  int row = 0;
  mesh.layout.for_each_cell([&](int, const Index3&, int slot) {
    cost.difference += std::pow(free_result(slot) - spmv_result(row++), 2);
    squares += std::pow(free_result(slot), 2);
  });
  cost.difference = std::sqrt(cost.difference / squares);
  return cost;
}

}  // namespace skewflow
