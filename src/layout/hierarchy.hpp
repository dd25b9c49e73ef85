// The levels of a multigrid method, planned on the host.
#pragma once

#include <optional>
#include <vector>

#include "kernels/ghost_prolongation.hpp"
#include "layout/coarsening.hpp"

namespace skewflow {

// Index arithmetic between a level and the next, per grid plane. A slot is the sum of its three planes' parts.
struct TransferPlan {
  std::vector<int> parent;      // [fine line] part of the parent's slot
  std::vector<int> toward;      // [fine line] from the parent to its nearer neighbour; 0 for an only child
  std::vector<int> child;       // [coarse line] part of the first child's slot
  std::vector<int> to_sibling;  // [coarse line] from the first child to the second; 0 if there is none
};

// A level that is small enough is copied to all ranks, which then work on alone.
struct GatherPlan {
  std::vector<int> own;        // slots of this rank's cells before the gathering
  std::vector<int> all;        // slots of all cells after it, rank after rank
  std::vector<int> counts;     // of each rank's cells
  std::vector<int> back_to;    // this rank's cells and their face ghosts ...
  std::vector<int> back_from;  // ... and their slots after the gathering
};

struct Coarsening {
  Parents parents;
  Layout restricted;  // the coarse cells of this rank's patches
  TransferPlan transfer;
  std::vector<GhostProlongation> foreign_ghosts;
  std::optional<GatherPlan> gather;
};

struct Hierarchy {
  std::vector<Layout> levels;
  std::vector<Coarsening> coarsenings;  // from each level to the next

  // Collective. The last level is held by every rank.
  Hierarchy(const Layout& finest, const Conductances& conductances);

  // Collective. The operator on level + 1.
  Conductances coarse_operator(int level, const Conductances& conductances) const;
};

// The sum of each cell's Dirichlet conductances.
std::vector<double> boundary_coefficients(const Layout& layout, const Conductances& conductances);

// The inverse of the operator over the cells of a layout, in their order, column after column. Parts of the domain
// without a Dirichlet boundary get their constant null space shifted away.
std::vector<double> dense_inverse(const Layout& layout, const Conductances& conductances);

}  // namespace skewflow
