// The WALE model (Nicoud and Ducros 1999) and the stress and heat flux that it causes.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// nu_t / (C_w Delta)^2 = (Sd:Sd)^(3/2) / ((S:S)^(5/2) + (Sd:Sd)^(5/4)), Sd the traceless symmetric part of (grad u)^2
KOKKOS_FORCEINLINE_FUNCTION double wale_rate(const VelocityGradient& gradient) {
  double square[3][3] = {};
  SKEWFLOW_EACH(a, 3) SKEWFLOW_EACH(b, 3) SKEWFLOW_EACH(n, 3) square[a][b] += gradient.of[a][n] * gradient.of[n][b];
  const double third_of_trace = (square[0][0] + square[1][1] + square[2][2]) * (1.0 / 3);
  double strain = 0;
  double deviator = 0;
  SKEWFLOW_EACH(a, 3) {
    SKEWFLOW_EACH(b, 3) {
      const double s = 0.5 * (gradient.of[a][b] + gradient.of[b][a]);
      const double d = 0.5 * (square[a][b] + square[b][a]) - (a == b ? third_of_trace : 0);
      strain += s * s;
      deviator += d * d;
    }
  }
  const double deviator_root = root(deviator);
  return deviator * deviator_root / (strain * strain * root(strain) + deviator * root(deviator_root) + 1e-300);
}

// `length_squared` is (C_w Delta)^2. Stores nu_t and, as component a D + b, du_a / dx_b.
template <class Metrics>
void eddy_viscosity(const Metrics& g, const Extents& cells, const TimeLevels& velocity, const Scalars& length_squared,
                    const Scalars& viscosity, const Vectors& gradients) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"eddy viscosity", 8 * (2 * kDim + kDim * kDim + 2) + Metrics::kAreaBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const VelocityGradient gradient = velocity_gradient(g, c, velocity);
        viscosity(c.slot) = length_squared(c.slot) * wale_rate(gradient);
        SKEWFLOW_EACH(n, kDim * kDim) gradients(c.slot, n) = gradient.of[n / kDim][n % kDim];
      });
}

// source += share sum nu_t S_out . (grad q + (grad q)^T), the transpose for momentum only. Returns the dissipation.
template <int N, class Metrics>
double add_eddy_fluxes(const Metrics& g, const Extents& cells, const TimeLevels& q, const Scalars& viscosity,
                       const Vectors& gradients, double share, const Vectors& source) {
  constexpr int kDim = Metrics::kDim;
  return reduce_cells<Totals<1>>(
      {"eddy fluxes", 8 * (4 * N + 1 + (N > 1 ? N * N : 0)) + Metrics::kAreaBytes + kDim * Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        Totals<1> dissipation;
        SKEWFLOW_EACH(a, N) {
          const auto along = [&](int slot) { return q(slot, a); };
          const auto transposed = [&](int slot, int b) { return gradients(slot, b * kDim + a); };
          double sum = 0;
          SKEWFLOW_EACH(n, 2 * kDim) {
            const int m = n / 2;
            const Cell face = c.moved(m, n % 2);
            double strain = diffusive_flux(g, face, m, along);
            if (N > 1) strain += interpolated_flux(g, face, m, transposed);
            sum += (n % 2 - 0.5) * (viscosity(face.slot) + viscosity(face.below(m))) * strain;
          }
          source(c.slot, a) += share * sum;
          dissipation[0] -= share * sum * along(c.slot);
        }
        return dissipation;
      })[0];
}

}  // namespace skewflow::kernels
