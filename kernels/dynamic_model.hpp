// The dynamic Smagorinsky model (Germano, Piomelli, Moin and Cabot 1991, with Lilly's least squares of 1992).
#pragma once

#include "kernels/eddy_viscosity.hpp"

namespace skewflow::kernels {

// L : M and M : M, with L = <u u> - <u> <u> and M = 2 Delta^2 (<|S| S> - 4 |<S>| <S>). The test filter <q> = q + sum
// d2q / 6 is twice as wide as a cell; it leaves out a direction that meets a boundary.
template <class Metrics>
void germano_products(const Metrics& g, const Extents& cells, const DiffusedState& u, const Vectors& gradients,
                      const Scalars& width_squared, const Vectors& products) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"germano products", kRealBytes * (kDim * kDim + 2 * kDim + 3) + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        Real mean[kDim] = {};  // of the velocity less the cell's own
        VelocityGradient stress;
        VelocityGradient strain;
        VelocityGradient model;
        Real own_weight = 1;
        SKEWFLOW_EACH(n, 2 * kDim + 1) {
          const int m = n / 2 % kDim;
          const bool is_inside = g.conductance(c, m) * g.conductance(c.moved(m, 1), m) > 0;
          const int slot = n == 2 * kDim ? c.slot : c.moved(m, 2 * (n % 2) - 1).slot;
          const Real weight = n == 2 * kDim ? own_weight : is_inside ? real(1.0 / 6) : 0;
          own_weight -= weight;
          VelocityGradient local;
          SKEWFLOW_EACH(a, kDim)
            SKEWFLOW_EACH(b, kDim)
              local.of[a][b] = 0.5F * (gradients(slot, a * kDim + b) + gradients(slot, b * kDim + a));
          const Real rate = strain_rate(local);
          SKEWFLOW_EACH(a, kDim) {
            const Real change = weight * (u(slot, a) - u(c.slot, a));
            mean[a] += change;
            SKEWFLOW_EACH(b, kDim) {
              strain.of[a][b] += weight * local.of[a][b];
              if (b < a) continue;
              stress.of[a][b] += change * (u(slot, b) - u(c.slot, b));
              model.of[a][b] += weight * rate * local.of[a][b];
            }
          }
        }
        const Real test_rate = 4 * strain_rate(strain);
        Real third_of_trace = 0;
        SKEWFLOW_EACH(a, kDim) third_of_trace += (stress.of[a][a] - mean[a] * mean[a]) / kDim;
        Real fit = 0;
        Real squares = 0;
        SKEWFLOW_EACH(a, kDim) {
          SKEWFLOW_EACH(b, kDim) {
            if (b < a) continue;
            const Real modelled = 2 * width_squared(c.slot) * (model.of[a][b] - test_rate * strain.of[a][b]);
            const Real resolved = stress.of[a][b] - mean[a] * mean[b] - (a == b ? third_of_trace : 0);
            fit += (a == b ? 1 : 2) * resolved * modelled;
            squares += (a == b ? 1 : 2) * modelled * modelled;
          }
        }
        products(c.slot, 0) = fit;
        products(c.slot, 1) = squares;
      });
}

// C Delta^2, with C = <L : M> / <M : M> between 0 and 0.3^2. means(slot, n) gives those two.
template <class Means>
void dynamic_length(const Extents& cells, const Means& means, const Scalars& width_squared,
                    const Scalars& length_squared) {
  for_each_cell(
      {"dynamic length", 4 * kRealBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real constant = math::max(real(means(c.slot, 0) / (means(c.slot, 1) + kTiny)), 0);
        length_squared(c.slot) = (constant < real(0.09) ? constant : real(0.09)) * width_squared(c.slot);
      });
}

// The means of each cell's group, which stand in pairs.
struct PairOfGroup {
  Array<int> group_of;
  Array<double> means;

  KOKKOS_FORCEINLINE_FUNCTION double operator()(int slot, int n) const { return means(2 * group_of(slot) + n); }
};

}  // namespace skewflow::kernels
