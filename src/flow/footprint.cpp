// The memory that a run needs, known before any of it is taken.
#include <cmath>

#include "flow/flow.hpp"
#include "flow/readout/turbulence_budget.hpp"
#include "flow/solver.hpp"
#include "kernels/anderson.hpp"

namespace skewflow {
namespace {

double slots_for(int dimensions, double cells) {
  return cells * std::pow(1 + 5 / std::pow(cells, 1.0 / dimensions), dimensions);
}

}  // namespace

// Counts the arrays of a curved grid; a rectilinear one spares the metrics.
double memory_needed(const Case& setup, int dimensions, double cells) {
  const double d = dimensions;
  const double real = may_use_single_precision(setup) ? 4 : 8;
  const bool steady = setup.time.steady;
  const bool bounded = !setup.boundaries.empty();
  const double levels = bounded ? 2 : 1.2;  // stretched grids coarsen slowly
  const double mixed = 8 + 8 * kernels::kMixWindow;
  const double terms = bytes_of_terms(setup, dimensions);

  double bytes = 8 * (2 * d * d + d + 1) + 8 * (2 * d + 4) + terms;            // metrics, fluxes and pressures
  bytes += real * (6 + levels * (d + 3)) + (real == 4 ? 4 * d * (d - 1) : 0);  // pressure solver
  bytes += 16;                                                                 // a snapshot on its way to the file
  if (bounded || terms > 0) bytes += 16 * d;                                   // the source and the stabiliser
  if (setup.scheme.interpolation == Interpolation::kConservative) bytes += 4 + real * (d + levels * (d + 4));
  if (steady) bytes += mixed + d * (8 + 4 * kernels::kMixWindow);
  if (setup.statistics && setup.statistics->budget) bytes += TurbulenceBudget::bytes_per_cell(setup, dimensions);
  for (const FieldSpec& field : transported_fields(setup, dimensions)) {
    const auto n = static_cast<double>(field.components.size());
    bytes += (steady ? 16 : 20) * n + 4 * (2 * d + 2 + 3 * n);  // time levels, Jacobi sweeps
    // Walls come with thin cells, and so with stiff diffusion and its multigrid.
    if (steady || (bounded && field.diffusivity > 0)) bytes += 8 * levels * (3 * d + 5) + n * (steady ? mixed : 8);
    if (setup.statistics) bytes += field.name == kVelocity ? 4 * (d + 1) * (d + 2) : 8 * (d + 2);
  }
  return bytes * slots_for(dimensions, cells);
}

// The peak comes while the metrics are made, from the nodes and the cells' centres.
double host_memory_beside_gpu(int dimensions, double cells) {
  return 8 * (2 * dimensions * dimensions + dimensions + 1 + 10) * slots_for(dimensions, cells);
}

}  // namespace skewflow
