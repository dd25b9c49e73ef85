// Conditional semi-coarsening. A coarser grid drops some of the grid planes, and drops a plane only where the
// coupling across it is strong, because only there has a point smoother left a smooth error.
#pragma once

#include <array>
#include <vector>

#include "layout/layout.hpp"

namespace skewflow {

// A 7-point diffusion operator. Both arrays have one component per direction.
struct Conductances {
  std::vector<double> face;       // of each cell's low face; zero on physical boundaries
  std::vector<double> dirichlet;  // from a cell to a boundary held at zero; empty if there is none on any rank
};

// [block][axis]: for each cell index, and for the index one past the end, the coarse cell's index.
using Parents = std::vector<std::array<std::vector<int>, 3>>;

// Collective. Joins stay conforming, and the borders of patches stay grid planes.
Parents choose_parents(const Layout& fine, const Conductances& conductances);

Topology coarsened(const Topology& fine, const Parents& parents);

// Collective. Conductances add side by side, resistances in series; a coarse centre lies midway between its children.
Conductances coarsened(const Conductances& conductances, const Layout& fine, const Layout& coarse,
                       const Parents& parents);

// A face between a cell and itself, as in a periodic direction one cell wide, conducts nothing.
void cut_self_coupling(const Layout& layout, std::vector<double>& face);

}  // namespace skewflow
