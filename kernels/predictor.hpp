// The residual of the momentum equation or of a scalar's, for Steps 2 and 5.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

struct TransportTerms {
  Real inverse_dt = 0;
  Real diffusivity = 0;
  Real reference = 0;  // is not convected, so that an unfinished projection cannot make it matter
  Triple uniform_force;
  Scalars pressure;        // momentum only
  Vectors source;          // integrated over the cell; holds the fluxes through physical boundaries too
  Real source_weight = 0;  // without sources 0, and `source` is an array that is read anyway
  DiffusedState diffused;
};

// r = (q^n - q^{n+1}) / dt + (sum (nu S_out . grad q - F_out q - S_out P) + source) / V at n + 1/2, with a face's q and
// P the means of its two cells. If Stiff, diffusion acts on terms.diffused. Stores r / diagonal, the first Jacobi
// iterate.
template <Transported What, bool CrossTerms, bool Stiff, class Metrics>
struct TransportBalance {
  static constexpr bool kMomentum = What == Transported::kMomentum;
  static constexpr int N = components_of(What, Metrics::kDim);
  static constexpr int kDim = Metrics::kDim;
  static constexpr int kSamples = N;
  static constexpr int kFluxes = kMomentum ? N + 1 : 1;
  static constexpr int kDissipation = N;  // nu (q_R - q_L) S . grad q, which a face's two cells share
  static constexpr bool kStaged = true;
  using Result = Totals<1, 1>;

  Metrics g;
  TimeLevels field;
  TimeLevels flux;
  TransportTerms terms;
  Array<float> inverse_diagonal;
  Components<float> increment;

  KOKKOS_FORCEINLINE_FUNCTION Real sample(int slot, int a) const {
    return Stiff ? terms.diffused(slot, a) : field(slot, a);
  }

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<kFluxes> face(const Cell& c, int m, const Samples& q) const {
    const Cell left = c.moved(m, -1);
    FaceValues<kFluxes> values;
    SKEWFLOW_EACH(a, N) {
      const Real diffusion =
          terms.diffusivity * diffusive_flux<CrossTerms>(g, c, m, [&](const Cell& at) { return q(at, a); });
      const Real low = Stiff ? field(left.slot, a) : q(left, a);
      const Real high = Stiff ? field(c.slot, a) : q(c, a);
      const Real both = kMomentum ? low + high : low + high - 2 * terms.reference;
      values[a] = 0.25F * flux.sum(c.slot, m) * both - diffusion;
      if constexpr (kMomentum) {
        if (g.has_area(m, a))
          values[a] += g.area(c, m, a) * (0.5F * (terms.pressure(left.slot) + terms.pressure(c.slot)));
        values[kDissipation] += diffusion * (high - low);
      }
    }
    return values;
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<kFluxes>& faces) const {
    Real dissipation = kMomentum ? 0.5F * faces.sum[kFluxes - 1] : 0;
    Real largest = 0;
    SKEWFLOW_EACH(a, N) {
      const Real fall = field.old(c.slot, a) - field.next(c.slot, a);
      const Real residual = terms.inverse_dt * fall + terms.uniform_force[a] +
                            (terms.source_weight * terms.source(c.slot, a) - faces.outflow[a]) * g.inverse_volume(c);
      const float first = increment(c.slot, a) = static_cast<float>(residual) * inverse_diagonal(c.slot);
      dissipation += 0 * first;  // a NaN or an overflow must show
      largest = math::max(math::abs(fall), largest);
    }
    return {{dissipation, largest}};
  }
};

// Returns the viscous dissipation of the interior faces, and the largest |q^{n+1} - q^n|.
template <Transported What, bool CrossTerms, bool Stiff, class Metrics>
Pending<Totals<1, 1>> transport_residual(const Metrics& g, const Extents& cells, const TimeLevels& field,
                                         const TimeLevels& flux, const TransportTerms& terms,
                                         const Array<float>& inverse_diagonal, const Components<float>& increment) {
  constexpr int kDim = Metrics::kDim;
  constexpr bool kMomentum = What == Transported::kMomentum;
  constexpr int N = components_of(What, kDim);
  const std::size_t bytes = kRealBytes * ((Stiff ? 3 : 2) * N + 2 * kDim + (terms.source_weight > 0 ? N : 0)) +
                            4 * (N + 1) + Metrics::kVolumeBytes + (CrossTerms ? kDim : 1) * Metrics::kLineBytes +
                            (kMomentum ? kRealBytes + Metrics::kAreaBytes : 0);
  return reduce_balance(
      {kMomentum ? "momentum residual" : "scalar residual", bytes}, cells,
      TransportBalance<What, CrossTerms, Stiff, Metrics>{g, field, flux, terms, inverse_diagonal, increment});
}

}  // namespace skewflow::kernels
