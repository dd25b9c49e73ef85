// The residual of the momentum or the temperature equation, for Steps 2 and 5.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

struct TransportTerms {
  double inverse_dt = 0;
  double diffusivity = 0;
  double reference = 0;  // is not convected, so that an unfinished projection cannot make it matter
  Triple uniform_force;
  Scalars pressure;          // momentum only
  Vectors source;            // integrated over the cell; holds the fluxes through physical boundaries too
  double source_weight = 0;  // without sources 0, and `source` is an array that is read anyway
};

// r = (q^n - q^{n+1}) / dt + (-sum F_out (q_L + q_R) / 2 + nu sum S_out . grad q + source) / V - G P, all at n + 1/2.
// Stores r / diagonal, the first Jacobi iterate. Returns the interior dissipation, -nu sum q div(grad q).
template <int N, bool CrossTerms, class Metrics>
double transport_residual(const Metrics& g, const Extents& cells, const TimeLevels& q, const TimeLevels& flux,
                          const TransportTerms& terms, const Array<float>& inverse_diagonal,
                          const Components<float>& increment) {
  constexpr int kDim = Metrics::kDim;
  constexpr bool kMomentum = N > 1;
  const std::size_t bytes = 8 * (2 * N + 2 * kDim + (terms.source_weight > 0 ? N : 0)) + 4 * (N + 1) +
                            Metrics::kVolumeBytes + (CrossTerms ? kDim : 1) * Metrics::kLineBytes +
                            (kMomentum ? 8 + Metrics::kAreaBytes : 0);
  const double half_diffusivity = 0.5 * terms.diffusivity;
  const auto work = reduce_cells<Totals<1>, N>(
      {kMomentum ? "momentum residual" : "heat residual", bytes}, cells, KOKKOS_LAMBDA(const Cell& c, int a) {
        const auto twice = [&](int slot) { return q.sum(slot, a); };
        const double own = kMomentum ? twice(c.slot) : twice(c.slot) - 4 * terms.reference;
        double convection = 0;
        double diffusion = 0;
        SKEWFLOW_EACH(m, kDim) {
          convection += flux.sum(c.above(m), m) * (own + twice(c.above(m)));
          convection -= flux.sum(c.slot, m) * (own + twice(c.below(m)));
          diffusion +=
              diffusive_flux<CrossTerms>(g, c.moved(m, 1), m, twice) - diffusive_flux<CrossTerms>(g, c, m, twice);
        }
        double balance =
            half_diffusivity * diffusion - 0.125 * convection + terms.source_weight * terms.source(c.slot, a);
        if (kMomentum) balance -= volume_times_gradient(g, c, a, terms.pressure);
        const double residual = terms.inverse_dt * (q.old(c.slot, a) - q.next(c.slot, a)) + terms.uniform_force[a] +
                                balance * g.inverse_volume(c);
        increment(c.slot, a) = static_cast<float>(residual) * inverse_diagonal(c.slot);
        return Totals<1>{{twice(c.slot) * diffusion}};
      });
  return -0.5 * half_diffusivity * work[0];
}

}  // namespace skewflow::kernels
