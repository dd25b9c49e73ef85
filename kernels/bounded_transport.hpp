// What keeps a scalar within its bounds: a limiter on the convected values, and a last correction of what is left.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// source += sum F_out (q_central - q_limited), with q_limited = q_upwind + a b / (a + b), where a and b are the
// differences behind and ahead of the upwind cell, or q_upwind at an extremum (van Leer 1974).
template <class Metrics>
struct LimiterBalance {
  static constexpr int kDim = Metrics::kDim;
  static constexpr int kSamples = 0;
  static constexpr int kFluxes = 1;
  static constexpr bool kStaged = true;
  using Result = Totals<1>;

  Metrics g;
  TimeLevels q;
  TimeLevels flux;
  Source source;

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<1> face(const Cell& c, int m, const Samples& /*samples*/) const {
    const Cell left = c.moved(m, -1);
    const Real flow = flux(c.slot, m);
    const Real ahead = q(c.slot, 0) - q(left.slot, 0);
    const Real below = q(left.slot, 0) - q(left.below(m), 0);
    const Real above = q(c.above(m), 0) - q(c.slot, 0);
    const Real behind = flow > 0 ? below : above;
    const Real rise =
        (ahead * math::abs(behind) + behind * math::abs(ahead)) / (math::abs(ahead) + math::abs(behind) + kTiny);
    return {{g.conductance(c, m) > 0 ? 0.5F * math::abs(flow) * (ahead - rise) : 0}};
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<1>& faces) const {
    source.add(c, 0, faces.outflow[0]);
    return {};
  }
};

template <class Metrics>
void add_limiter_fluxes(const Metrics& g, const Extents& cells, const TimeLevels& q, const TimeLevels& flux,
                        const Source& source) {
  reduce_balance({"limiter", kRealBytes * (2 * Metrics::kDim + 4) + Metrics::kLineBytes}, cells,
                 LimiterBalance<Metrics>{g, q, flux, source});
}

// The highest value, and the negated lowest.
inline Totals<0, 2> extremes(const Extents& cells, const Scalars& q) {
  return reduce_cells<Totals<0, 2>>(
             {"extremes", kRealBytes}, cells,
             KOKKOS_LAMBDA(const Cell& c) {
               return Totals<0, 2>{{q(c.slot), -q(c.slot)}};
             })
      .get(Totals<0, 2>::of_nothing());
}

struct Bounds {
  Real lowest = 0;
  Real highest = 0;  // may be infinite

  KOKKOS_FORCEINLINE_FUNCTION Real clip(Real q) const { return q < lowest ? lowest : q > highest ? highest : q; }
  // A value within the bounds stays there if it moves by this much either way.
  KOKKOS_FORCEINLINE_FUNCTION Real room(Real q) const {
    return (q - lowest) * (1 - (q - lowest) / (highest - lowest + kTiny));
  }
};

// Returns the integrals of what is cut off, of its size, of the room, and of q above the lower bound.
template <class Metrics>
Totals<4> clip_to_bounds(const Metrics& g, const Extents& cells, Bounds bounds, const Scalars& q) {
  return reduce_cells<Totals<4>>(
      {"clip to bounds", 2 * kRealBytes + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real volume = g.volume(c);
        const Real kept = bounds.clip(q(c.slot));
        const Real lost = volume * (q(c.slot) - kept);
        q(c.slot) = kept;
        return Totals<4>{{lost, math::abs(lost), volume * bounds.room(kept), volume * (kept - bounds.lowest)}};
      });
}

inline void fill_room(const Extents& cells, Bounds bounds, Real share, const Scalars& q) {
  for_each_cell(
      {"fill room", 2 * kRealBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { q(c.slot) = bounds.clip(q(c.slot) + share * bounds.room(q(c.slot))); });
}

}  // namespace skewflow::kernels
