// Between the equations' residuals and the vectors of Newton's method. Each equation is divided by the root of its
// diagonal, so that the norm of a vector is an energy and thin cells get their due.
#pragma once

#include "kernels/steady.hpp"

namespace skewflow::kernels {

template <class Metrics>
void transport_weights(const Metrics& g, const Extents& cells, const CellRate& rate, Real scale,
                       const Scalars& weight) {
  for_each_cell(
      {"transport weights", kRateBytes<Metrics>}, cells,
      KOKKOS_LAMBDA(const Cell& c) { weight(c.slot) = scale * math::sqrt(g.volume(c) / rate(g, c)); });
}

template <class Metrics>
void continuity_weights(const Metrics& g, const Extents& cells, const Scalars& stabiliser_time, const Scalars& weight) {
  for_each_cell(
      {"continuity weights", 16 + Metrics::kVolumeBytes + Metrics::kLineBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        weight(c.slot) = 1 / math::sqrt(stabiliser_time(c.slot) * inverse_width_squared(g, c) * g.volume(c));
      });
}

// result = weight (r - shift_rate shift), with r = first / inverse_diagonal
template <class Value>
void weigh_residual(const Extents& cells, const Scalars& weight, const Array<float>& first,
                    const Array<float>& inverse_diagonal, Real shift_rate, const Array<float>& shift,
                    const Array<Value>& result) {
  for_each_cell(
      {"weigh residual", 24}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real residual = static_cast<Real>(first(c.slot)) / inverse_diagonal(c.slot);
        result(c.slot) = static_cast<Value>(weight(c.slot) * (residual - shift_rate * shift(c.slot)));
      });
}

inline void unweigh_residual(const Extents& cells, const Scalars& weight, const Array<float>& weighed,
                             const Array<float>& inverse_diagonal, const Array<float>& first) {
  for_each_cell(
      {"unweigh residual", 20}, cells, KOKKOS_LAMBDA(const Cell& c) {
        first(c.slot) = static_cast<float>(weighed(c.slot) / weight(c.slot) * inverse_diagonal(c.slot));
      });
}

template <int D, class Value>
void weigh_inflow(const Extents& cells, const Scalars& weight, const Vectors& flux, const Array<Value>& result) {
  for_each_cell(
      {"weigh inflow", 8 * D + 12}, cells,
      KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = static_cast<Value>(weight(c.slot) * net_inflow<D>(flux, c)); });
}

inline void unweigh_inflow(const Extents& cells, const Scalars& weight, const Array<float>& weighed,
                           const Scalars& inflow) {
  for_each_cell(
      {"unweigh inflow", 20}, cells,
      KOKKOS_LAMBDA(const Cell& c) { inflow(c.slot) = weighed(c.slot) / weight(c.slot); });
}

// Cells only, so that a vector's ghosts stay zero.
inline void narrow(const Extents& cells, const Scalars& from, const Array<float>& to) {
  for_each_cell(
      {"narrow", 12}, cells, KOKKOS_LAMBDA(const Cell& c) { to(c.slot) = static_cast<float>(from(c.slot)); });
}

inline void shift_from(const Extents& cells, const Scalars& base, Real scale, const Array<float>& shift,
                       const Scalars& result) {
  for_each_cell(
      {"shift", 20}, cells, KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = base(c.slot) + scale * shift(c.slot); });
}

}  // namespace skewflow::kernels
