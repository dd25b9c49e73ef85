// The inner solve of Steps 2 and 5: (V / tau + convection - diffusion) delta = r on 7 points, with tau = lambda dt.
// It only has to be approximate, since the outer iteration recomputes r.
#pragma once

#include "kernels/line_loop.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// Of the operator. A face's diffusivity is `molecular` plus `eddy_share` times the mean eddy viscosity of its cells.
struct Diffusivity {
  Real molecular = 0;
  Real eddy_share = 0;
  Scalars eddy;
  Real upwinding = 0;  // of convection, from 0 to 1

  template <bool Eddy>
  KOKKOS_FORCEINLINE_FUNCTION Real of_eddies(const Cell& face, int m) const {
    return Eddy ? 0.5F * eddy_share * (eddy(face.slot) + eddy(face.below(m))) : 0;
  }
  template <bool Eddy, class Metrics>
  KOKKOS_FORCEINLINE_FUNCTION Real conductance(const Metrics& g, const Cell& face, int m) const {
    return (molecular + of_eddies<Eddy>(face, m)) * g.conductance(face, m);
  }
};

// Each neighbour's share in central convection. There is just enough upwinding to keep the diagonal dominant, which
// is none below a summed CFL of 1.6.
template <int D>
struct ConvectiveCoupling {
  Real neighbour[2 * D];  // below and above, direction after direction
  Real throughput = 0;

  KOKKOS_FORCEINLINE_FUNCTION ConvectiveCoupling(const TimeLevels& flux, const Cell& c, Real mass,
                                                 Real least_upwinding) {
    SKEWFLOW_EACH(m, D) {
      neighbour[2 * m] = 0.5F * flux(c.slot, m);
      neighbour[2 * m + 1] = -0.5F * flux(c.above(m), m);
      throughput += math::abs(neighbour[2 * m]) + math::abs(neighbour[2 * m + 1]);
    }
    const Real excess = math::max(throughput - real(0.8) * mass, 0);
    const Real upwinding = math::max(excess / (throughput + kTiny), least_upwinding);
    SKEWFLOW_EACH(n, 2 * D) neighbour[n] += upwinding * math::abs(neighbour[n]);
  }
};

enum WeightTotal { kDiffusiveShare, kShareBesideLines, kHalfCfl };

// Jacobi weights, neighbour / diagonal, and V / diagonal. `wall` is the conductance to boundaries with a given value.
// Returns the largest diffusive share of the diagonal, the same without the faces that `lines` join, and the largest
// tau sum |F| / 2V. The sums are not in float: the diagonal enters p^0, which must not depend on the order of the
// directions.
template <bool Eddy, class Metrics>
Totals<0, 3> jacobi_weights(const Metrics& g, const Extents& cells, const TimeLevels& flux, Real inverse_tau,
                            const Diffusivity& diffusivity, const Array<float>& wall, const StiffLines& lines,
                            const Components<float>& weights, const Array<float>& inverse_diagonal) {
  constexpr int kDim = Metrics::kDim;
  const Real tau = 1 / inverse_tau;
  const std::size_t bytes =
      kRealBytes * (2 * kDim + (Eddy ? 1 : 0)) + 8 * (kDim + 1) + Metrics::kVolumeBytes + Metrics::kLineBytes;
  return reduce_cells<Totals<0, 3>>(
      {"jacobi weights", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real volume = g.volume(c);
        Real neighbour[2 * kDim];
        Real diffusive = 0;
        Real beside_lines = 0;
        Real throughput = 0;
        SKEWFLOW_EACH(n, 2 * kDim) {
          const Cell face = c.moved(n / 2, n % 2);
          const Real inflow = (n % 2 == 0 ? 0.5F : -0.5F) * flux(face.slot, n / 2);
          const Real conductance =
              diffusivity.conductance<Eddy>(g, face, n / 2) + diffusivity.upwinding * math::abs(inflow);
          neighbour[n] = inflow + conductance;
          diffusive += conductance;
          beside_lines += lines.joins(face.line[n / 2]) ? 0 : conductance;
          throughput += math::abs(inflow);
        }
        const Real own = volume * inverse_tau + diffusivity.molecular * wall(c.slot);
        const Real inverse = 1 / (own + diffusive);
        SKEWFLOW_EACH(n, 2 * kDim) weights(c.slot, n) = static_cast<float>(neighbour[n] * inverse);
        inverse_diagonal(c.slot) = static_cast<float>(volume * inverse);
        return Totals<0, 3>{{diffusive * inverse,
                             static_cast<float>(beside_lines) / static_cast<float>(own + beside_lines),
                             throughput * g.inverse_volume(c) * tau}};
      });
}

// own first + neighbours W previous: a step of Horner's rule in the Jacobi matrix W
template <int D>
struct JacobiStep {
  Components<float> weights, first, previous;
  float own = 1;
  float neighbours = 1;

  std::size_t bytes(int components) const {
    return 4 * (2 * D + (previous.data() == first.data() ? 1 : 2) * components);
  }
  KOKKOS_FORCEINLINE_FUNCTION float operator()(const Cell& c, int a) const {
    float sum = 0;
    SKEWFLOW_EACH(m, D) {
      sum += weights(c.slot, 2 * m) * previous(c.below(m), a) + weights(c.slot, 2 * m + 1) * previous(c.above(m), a);
    }
    return own * first(c.slot, a) + neighbours * sum;
  }
};

// All N components share one read of the weights.
template <int N, class Step>
void jacobi_sweep(const Extents& cells, const Step& step, const Components<float>& result) {
  for_each_cell(
      {"jacobi sweep", step.bytes(N) + 4 * N}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(a, N) result(c.slot, a) = step(c, a);
      });
}

// The result of a sweep that has been stored.
struct StoredStep {
  Components<float> values;

  static std::size_t bytes(int components) { return sizeof(float) * components; }
  KOKKOS_FORCEINLINE_FUNCTION float operator()(const Cell& c, int a) const { return values(c.slot, a); }
};

// The last sweep adds scale * delta to the field.
template <int N, class Step>
PendingChange jacobi_update(const Extents& cells, const Step& step, Real scale, const Vectors& field) {
  return reduce_cells<Change>(
      {"jacobi update", step.bytes(N) + 2 * kRealBytes * N}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Change totals;
        SKEWFLOW_EACH(a, N) {
          const Real change = scale * step(c, a);
          field(c.slot, a) += change;
          count_change(change, totals);
        }
        return totals;
      });
}

// For multigrid: the coupling to 2 D neighbours by convection and eddies, then V / tau.
template <bool Eddy, class Metrics>
void convective_coupling(const Metrics& g, const Extents& cells, const TimeLevels& flux, Real inverse_tau,
                         const Diffusivity& diffusivity, const Vectors& result) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"convective coupling", 4 * kRealBytes * kDim + kRealBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const Real mass = g.volume(c) * inverse_tau;
        const ConvectiveCoupling<kDim> coupling(flux, c, mass, diffusivity.upwinding);
        SKEWFLOW_EACH(n, 2 * kDim) {
          const Cell face = c.moved(n / 2, n % 2);
          const Real eddies = Eddy ? diffusivity.of_eddies<Eddy>(face, n / 2) * g.conductance(face, n / 2) : 0;
          result(c.slot, n) = coupling.neighbour[n] + eddies;
        }
        result(c.slot, 2 * kDim) = mass;
      });
}

// With sweeps, a mild decay is a factor of the operator: first /= 1 + dt decay
inline void divide_by_decay(const Extents& cells, const Scalars& decay, Real dt, const Array<float>& first) {
  for_each_cell(
      {"divide by decay", 8 + kRealBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { first(c.slot) /= static_cast<float>(1 + dt * decay(c.slot)); });
}

// With multigrid it joins the cell's own term: own = rest + scale V decay
template <class Metrics>
void add_decay(const Metrics& g, const Extents& cells, const Scalars& rest, const Scalars& decay, Real scale,
               const Scalars& own) {
  for_each_cell(
      {"add decay", 3 * kRealBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { own(c.slot) = rest(c.slot) + scale * g.volume(c) * decay(c.slot); });
}

// V r, from the first Jacobi iterate
template <class Metrics>
void unscale_residual(const Metrics& g, const Extents& cells, const Array<float>& increment,
                      const Array<float>& inverse_diagonal, const Scalars& residual) {
  for_each_cell(
      {"unscale residual", 8 + kRealBytes + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        residual(c.slot) = g.volume(c) * (increment(c.slot) / inverse_diagonal(c.slot));
      });
}

// field += scale * delta.
template <class Value>
PendingChange add_increment(const Extents& cells, const Array<Value>& delta, Real scale, const Scalars& field) {
  return reduce_cells<Change>(
      {"add increment", 2 * kRealBytes + sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        field(c.slot) += scale * delta(c.slot);
        Change totals;
        count_change(scale * delta(c.slot), totals);
        return totals;
      });
}

}  // namespace skewflow::kernels
