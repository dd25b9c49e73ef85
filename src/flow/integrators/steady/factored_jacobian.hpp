// The steady equations' Jacobian, assembled from differences of their residual and factorised on the first rank's host.
// At high cell Reynolds numbers no cheap iteration knows the central scheme's sawtooth modes, and this does.
#pragma once

#include <functional>
#include <optional>

#include "flow/mesh.hpp"
#include "layout/cell_graph.hpp"
#include "layout/direct_solvers.hpp"

namespace skewflow {

// Vectors hold `unknowns` arrays over the slots, the pressure last. Every call is collective.
class FactoredJacobian {
 public:
  using Residual = std::function<void(double scale, const Array<float>& shift, const Scalars& result)>;

  static bool is_affordable(const Mesh& mesh);

  FactoredJacobian(const Mesh& mesh, int unknowns, bool has_outflow);

  // Of minus the residual, which may reach two cells far. `steps` are each unknown's differences. False if it fails.
  bool factorise(const Residual& residual, const std::vector<double>& steps);
  void solve(const Array<float>& rhs, const Array<float>& solution) const;

 private:
  const Mesh& mesh_;
  int unknowns_;
  bool has_outflow_;
  CellGraph graph_;
  std::vector<std::pair<int, int>> own_;  // the slot and the number of this rank's cells
  std::optional<SparseLu> lu_;
};

}  // namespace skewflow
