// The wide operator D A G couples cells two apart, so each block splits into 2^D lattices. They form a multi-block
// grid of their own, on which multigrid works unchanged. A wall joins the two lattices that it mirrors into each other.
#pragma once

#include <optional>
#include <vector>

#include "layout/coarsening.hpp"

namespace skewflow {

struct Lattices {
  Layout layout;
  Conductances conductances;
  std::vector<int> slot_of;  // for each slot of the grid's layout
};

// Collective. `weight` is each cell's J g_mm with face ghosts; `dirichlet` is as in Conductances.
// Nothing if a patch is one cell thick, and so lacks a lattice.
std::optional<Lattices> split_into_lattices(const Layout& grid, const double* weight,
                                            const std::vector<double>& dirichlet);

}  // namespace skewflow
