// The vector work of Anderson mixing. Histories hold differences, for which single precision is plenty.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow::kernels {

constexpr int kMixWindow = 12;

struct MixHistory {
  Scalars field;                // g(x) after the iteration
  Scalars before;               // x
  Components<float> images;     // differences of successive g
  Components<float> residuals;  // and of f = g - x; empty for a field that is only carried along
};

struct MixWeights {
  float value[kMixWindow] = {};
};

// Completes column `newest`, which holds minus the last iteration's part.
// Returns each column's dot products with f, then those with the newest column, then f . f.
inline Pending<Totals<2 * kMixWindow + 1>> mix_products(const MixHistory& h, const Extents& cells, int newest) {
  return reduce_cells<Totals<2 * kMixWindow + 1>>(
      {"mix products", 20 + 4 * kMixWindow}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const double f = h.field(c.slot) - h.before(c.slot);
        const double difference = static_cast<float>(h.residuals(c.slot, newest) + f);
        Totals<2 * kMixWindow + 1> totals;
        SKEWFLOW_EACH(n, kMixWindow) {
          const double column = h.residuals(c.slot, n) + (n == newest ? f : 0);
          totals[n] = column * f;
          totals[kMixWindow + n] = column * difference;
        }
        totals[2 * kMixWindow] = f * f;
        return totals;
      });
}

// x = g - sum weight * image, and column `following` is started for the next iteration.
template <bool HasResiduals>
void mix_update(const MixHistory& h, const Extents& range, const MixWeights& weights, int newest, int following) {
  const float newest_weight = weights.value[newest];
  for_each_cell(
      {"mix update", 40 + 4 * kMixWindow}, range, KOKKOS_LAMBDA(const Cell& c) {
        const auto f = static_cast<float>(h.field(c.slot) - h.before(c.slot));
        float mix = newest_weight * f;
        SKEWFLOW_EACH(n, kMixWindow) mix += weights.value[n] * h.images(c.slot, n);
        h.field(c.slot) -= mix;
        h.images(c.slot, newest) += f;
        h.images(c.slot, following) = -mix;
        if (HasResiduals) {
          h.residuals(c.slot, newest) += f;
          h.residuals(c.slot, following) = -f;
        }
      });
}

}  // namespace skewflow::kernels
