// The inner solve of Steps 2 and 5: (V / tau + convection - diffusion) delta = r on 7 points, with tau = lambda dt.
// It only has to be approximate, since the outer iteration recomputes r.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// Of the operator. A face's diffusivity is `molecular` plus `eddy_share` times the mean eddy viscosity of its cells.
struct Diffusivity {
  Real molecular = 0;
  Real eddy_share = 0;
  Scalars eddy;

  template <bool Eddy>
  KOKKOS_FORCEINLINE_FUNCTION Real of_eddies(const Cell& face, int m) const {
    return Eddy ? 0.5 * eddy_share * (eddy(face.slot) + eddy(face.below(m))) : 0;
  }
};

// Each neighbour's share in central convection. There is just enough upwinding to keep the diagonal dominant, which
// is none below a summed CFL of 1.6.
template <int D>
struct ConvectiveCoupling {
  Real neighbour[2 * D];  // below and above, direction after direction
  Real throughput = 0;

  KOKKOS_FORCEINLINE_FUNCTION ConvectiveCoupling(const TimeLevels& flux, const Cell& c, Real mass) {
    SKEWFLOW_EACH(m, D) {
      neighbour[2 * m] = 0.5 * flux(c.slot, m);
      neighbour[2 * m + 1] = -0.5 * flux(c.above(m), m);
      throughput += math::abs(neighbour[2 * m]) + math::abs(neighbour[2 * m + 1]);
    }
    const Real excess = math::max(throughput - 0.8 * mass, 0.0);
    const Real upwinding = excess / (throughput + 1e-300);
    SKEWFLOW_EACH(n, 2 * D) neighbour[n] += upwinding * math::abs(neighbour[n]);
  }
};

// Jacobi weights, neighbour / diagonal, and V / diagonal. `wall` is the conductance to boundaries with a given value.
// Returns the largest diffusive share of the diagonal and the largest tau sum |F| / 2V.
// The sums are in double: the diagonal enters p^0, which must not depend on the order of the directions.
template <bool Eddy, class Metrics>
Totals<0, 2> jacobi_weights(const Metrics& g, const Extents& cells, const TimeLevels& flux, Real inverse_tau,
                            const Diffusivity& diffusivity, const Array<float>& wall, const Components<float>& weights,
                            const Array<float>& inverse_diagonal) {
  constexpr int kDim = Metrics::kDim;
  const Real tau = 1 / inverse_tau;
  return reduce_cells<Totals<0, 2>>(
      {"jacobi weights", 24 * kDim + (Eddy ? 16 : 8) + Metrics::kVolumeBytes + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const Real volume = g.volume(c);
        Real neighbour[2 * kDim];
        Real diffusive = 0;
        Real throughput = 0;
        SKEWFLOW_EACH(n, 2 * kDim) {
          const Cell face = c.moved(n / 2, n % 2);
          const Real inflow = (n % 2 == 0 ? 0.5 : -0.5) * flux(face.slot, n / 2);
          const Real conductance =
              (diffusivity.molecular + diffusivity.of_eddies<Eddy>(face, n / 2)) * g.conductance(face, n / 2);
          neighbour[n] = inflow + conductance;
          diffusive += conductance;
          throughput += math::abs(inflow);
        }
        const Real inverse = 1 / (volume * inverse_tau + diffusive + diffusivity.molecular * wall(c.slot));
        SKEWFLOW_EACH(n, 2 * kDim) weights(c.slot, n) = static_cast<float>(neighbour[n] * inverse);
        inverse_diagonal(c.slot) = static_cast<float>(volume * inverse);
        return Totals<0, 2>{{diffusive * inverse, throughput * g.inverse_volume(c) * tau}};
      });
}

template <int D>
KOKKOS_FORCEINLINE_FUNCTION float jacobi_iterate(const Components<float>& weights, const Components<float>& first,
                                                 const Components<float>& previous, const Cell& c, int a) {
  float value = first(c.slot, a);
  SKEWFLOW_EACH(m, D) {
    value += weights(c.slot, 2 * m) * previous(c.below(m), a) + weights(c.slot, 2 * m + 1) * previous(c.above(m), a);
  }
  return value;
}

// A sweep from `previous`, blended with the iterate before that: (1 - share) sweep + share earlier.
template <int D, bool Blended>
struct JacobiStep {
  Components<float> weights, first, previous, earlier;
  float share = 0;

  std::size_t bytes(int components) const {
    return 4 * (2 * D + ((previous.data() == first.data() ? 1 : 2) + (Blended ? 1 : 0)) * components);
  }
  KOKKOS_FORCEINLINE_FUNCTION float operator()(const Cell& c, int a) const {
    const float swept = (1 - share) * jacobi_iterate<D>(weights, first, previous, c, a);
    return Blended ? swept + share * earlier(c.slot, a) : swept;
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

// The last sweep adds scale * delta to the field. Returns the largest change.
template <int N, class Step>
PendingMax jacobi_update(const Extents& cells, const Step& step, Real scale, const Vectors& field) {
  return reduce_cells<Totals<0, 1>>(
      {"jacobi update", step.bytes(N) + 16 * N}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Totals<0, 1> largest;
        SKEWFLOW_EACH(a, N) {
          const Real change = scale * step(c, a);
          field(c.slot, a) += change;
          largest[0] = math::max(math::abs(change), largest[0]);
        }
        return largest;
      });
}

// For multigrid: the coupling to 2 D neighbours by convection and eddies, then V / tau.
template <bool Eddy, class Metrics>
void convective_coupling(const Metrics& g, const Extents& cells, const TimeLevels& flux, Real inverse_tau,
                         const Diffusivity& diffusivity, const Vectors& result) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"convective coupling", 32 * kDim + 8 + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real mass = g.volume(c) * inverse_tau;
        const ConvectiveCoupling<kDim> coupling(flux, c, mass);
        SKEWFLOW_EACH(n, 2 * kDim) {
          const Cell face = c.moved(n / 2, n % 2);
          const Real eddies = Eddy ? diffusivity.of_eddies<Eddy>(face, n / 2) * g.conductance(face, n / 2) : 0;
          result(c.slot, n) = coupling.neighbour[n] + eddies;
        }
        result(c.slot, 2 * kDim) = mass;
      });
}

// V r, from the first Jacobi iterate
template <class Metrics>
void unscale_residual(const Metrics& g, const Extents& cells, const Array<float>& increment,
                      const Array<float>& inverse_diagonal, const Scalars& residual) {
  for_each_cell(
      {"unscale residual", 16 + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        residual(c.slot) = g.volume(c) * (increment(c.slot) / inverse_diagonal(c.slot));
      });
}

// field += scale * delta. Returns the largest change.
template <class Value>
PendingMax add_increment(const Extents& cells, const Array<Value>& delta, Real scale, const Scalars& field) {
  return reduce_cells<Totals<0, 1>>(
      {"add increment", 16 + sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        field(c.slot) += scale * delta(c.slot);
        return Totals<0, 1>{{math::abs(scale * delta(c.slot))}};
      });
}

}  // namespace skewflow::kernels
