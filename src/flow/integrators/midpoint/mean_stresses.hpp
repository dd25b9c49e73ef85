// The load of a field on each boundary, over the boundary's area. Thin cells and the pressure can change a load without
// a change of the velocity to speak of, and loads are what users read.
#pragma once

#include <array>

#include "flow/flow.hpp"
#include "kernels/mean_stresses.hpp"

namespace skewflow {

class MeanStresses {
 public:
  using Stress = std::array<double, kernels::kStressPressure>;  // the force, and the moment over the boundary's reach
  using Stresses = std::vector<Stress>;                         // of each boundary
  using Sums = std::vector<Pending<kernels::StressTotals>>;

  explicit MeanStresses(const Flow& flow);  // collective

  Sums sum(const TransportedField& field) const;
  // The caller adds these over the ranks, in a message of its own, and hands them to finish().
  static void append(const Sums& sums, std::vector<double>& message);
  // The pressure counts from its mean over all boundaries.
  Stresses finish(const double* sums) const;

  // The scale of a field's stresses: the largest of them, but no less than a share `negligible` of what a field of this
  // size could exert.
  double scale(const TransportedField& field, const Stresses& stresses, double size, double negligible) const;
  static double largest_distance(const Stresses& a, const Stresses& b);  // 0 if `a` is empty

 private:
  const Flow& flow_;
  std::vector<kernels::StressTotals> shapes_;  // what a pressure of 1 gives
  std::vector<double> reaches_;                // the root mean square distance from the centroid
};

}  // namespace skewflow
