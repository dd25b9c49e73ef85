// Integrals and extremes of the flow, and fields derived from it.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

enum FlowTotal { kEnergy, kEnstrophy, kMomentum, kRate = 5, kFaceDivergence, kCellDivergence, kSpeedSquared };
using FlowTotals = Totals<5, 4>;

// kRate is the summed CFL number per unit of dt.
template <class Metrics>
FlowTotals flow_totals(const Metrics& g, const Extents& cells, const Vectors& u, const Vectors& flux) {
  constexpr int kDim = Metrics::kDim;
  return reduce_cells<FlowTotals>(
      {"flow totals", 16 * kDim + Metrics::kAreaBytes + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const double volume = g.volume(c);
        const VelocityGradient gradient = velocity_gradient(g, c, u);
        FlowTotals totals;
        SKEWFLOW_EACH(a, 3) totals[kEnstrophy] += 0.5 * volume * gradient.vorticity(a) * gradient.vorticity(a);
        SKEWFLOW_EACH(a, kDim) {
          totals[kSpeedSquared] += u(c.slot, a) * u(c.slot, a);
          totals[kMomentum + a] = volume * u(c.slot, a);
          totals[kRate] += magnitude(flux(c.slot, a)) + magnitude(flux(c.above(a), a));
          totals[kFaceDivergence] += flux(c.above(a), a) - flux(c.slot, a);
          totals[kCellDivergence] += gradient.of[a][a];
        }
        totals[kEnergy] = 0.5 * volume * totals[kSpeedSquared];
        totals[kRate] *= 0.5 * g.inverse_volume(c);
        totals[kFaceDivergence] = magnitude(totals[kFaceDivergence]) * g.inverse_volume(c);
        totals[kCellDivergence] = magnitude(totals[kCellDivergence]);
        return totals;
      });
}

// The integral of q - reference, and the largest |q - reference|.
template <class Metrics>
Totals<1, 1> deviation(const Metrics& g, const Extents& cells, const Scalars& q, double reference) {
  return reduce_cells<Totals<1, 1>>(
      {"deviation", 8 + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        return Totals<1, 1>{{g.volume(c) * (q(c.slot) - reference), magnitude(q(c.slot) - reference)}};
      });
}

enum Derived { kVorticityX, kQCriterion = 3 };

// Q = -(du_a / dx_b) (du_b / dx_a) / 2
template <class Metrics>
void derived_field(const Metrics& g, const Extents& cells, const Vectors& u, int which, const Scalars& result) {
  for_each_cell(
      {"derived field", 8 * Metrics::kDim + 8 + Metrics::kAreaBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const VelocityGradient gradient = velocity_gradient(g, c, u);
        double value = 0;
        SKEWFLOW_EACH(a, 3) SKEWFLOW_EACH(b, 3) value -= 0.5 * gradient.of[a][b] * gradient.of[b][a];
        SKEWFLOW_EACH(a, 3) value = which == kVorticityX + a ? gradient.vorticity(a) : value;
        result(c.slot) = value;
      });
}

template <class Metrics>
void store_volumes(const Metrics& g, const Extents& cells, const Scalars& result) {
  for_each_cell(
      {"volumes", 8 + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = g.volume(c); });
}

// Face conductances, or cell weights, as arrays whatever the kind of metrics.
template <class Metrics>
void line_coefficients(const Metrics& g, const Extents& range, bool weights, const Vectors& result) {
  for_each_cell(
      {"line coefficients", 8 * Metrics::kDim + Metrics::kLineBytes}, range, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, Metrics::kDim) result(c.slot, m) = weights ? g.weight(c, m) : g.conductance(c, m);
      });
}

}  // namespace skewflow::kernels
