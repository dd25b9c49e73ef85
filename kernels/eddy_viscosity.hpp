// The WALE model (Nicoud and Ducros 1999) and the stress and heat flux that it causes.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// nu_t / (C_w Delta)^2 = (Sd:Sd)^(3/2) / ((S:S)^(5/2) + (Sd:Sd)^(5/4)), Sd the traceless symmetric part of (grad u)^2
KOKKOS_FORCEINLINE_FUNCTION Real wale_rate(const VelocityGradient& gradient) {
  Real square[3][3] = {};
  SKEWFLOW_EACH(a, 3)
    SKEWFLOW_EACH(b, 3)
      SKEWFLOW_EACH(n, 3) square[a][b] += gradient.of[a][n] * gradient.of[n][b];
  const Real third_of_trace = (square[0][0] + square[1][1] + square[2][2]) * real(1.0 / 3);
  Real strain = 0;
  Real deviator = 0;
  SKEWFLOW_EACH(a, 3) {
    SKEWFLOW_EACH(b, 3) {
      const Real s = 0.5F * (gradient.of[a][b] + gradient.of[b][a]);
      const Real d = 0.5F * (square[a][b] + square[b][a]) - (a == b ? third_of_trace : 0);
      strain += s * s;
      deviator += d * d;
    }
  }
  const Real deviator_root = math::sqrt(deviator);
  return deviator * deviator_root /
         (strain * strain * math::sqrt(strain) + deviator * math::sqrt(deviator_root) + kTiny);
}

// `length_squared` is (C_w Delta)^2. Stores nu_t and, as component a D + b, du_a / dx_b. Returns the largest
// nu_t and the largest nu_t / h^2.
template <class Metrics>
Pending<Totals<0, 2>> eddy_viscosity(const Metrics& g, const Extents& cells, const DiffusedState& velocity,
                                     const Scalars& length_squared, const Scalars& viscosity,
                                     const Vectors& gradients) {
  constexpr int kDim = Metrics::kDim;
  return reduce_cells<Totals<0, 2>>(
      {"eddy viscosity", kRealBytes * (2 * kDim + kDim * kDim + 2) + Metrics::kAreaBytes + Metrics::kVolumeBytes},
      cells, KOKKOS_LAMBDA(const Cell& c) {
        const VelocityGradient gradient = velocity_gradient(g, c, velocity);
        const Real value = viscosity(c.slot) = length_squared(c.slot) * wale_rate(gradient);
        SKEWFLOW_EACH(n, kDim * kDim) gradients(c.slot, n) = gradient.of[n / kDim][n % kDim];
        return Totals<0, 2>{{value, value * inverse_width_squared(g, c)}};
      });
}

// source += share sum nu_t S_out . (grad q + (grad q)^T), the transpose for momentum only.
template <Transported What, class Metrics>
struct EddyBalance {
  static constexpr bool kMomentum = What == Transported::kMomentum;
  static constexpr int N = components_of(What, Metrics::kDim);
  static constexpr int kDim = Metrics::kDim;
  static constexpr int kSamples = N;
  static constexpr int kFluxes = N + 1;  // the last is the face's dissipation, which its two cells share
  static constexpr bool kStaged = true;
  using Result = Totals<1>;

  Metrics g;
  TimeLevels field;
  DiffusedState diffused;
  Scalars viscosity;
  Vectors gradients;
  Real share;
  Source source;

  KOKKOS_FORCEINLINE_FUNCTION Real sample(int slot, int a) const { return diffused(slot, a); }

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<kFluxes> face(const Cell& c, int m, const Samples& q) const {
    const Real diffusivity = 0.5F * share * (viscosity(c.slot) + viscosity(c.below(m)));
    FaceValues<kFluxes> values;
    SKEWFLOW_EACH(a, N) {
      Real strain = diffusive_flux(g, c, m, [&](const Cell& at) { return q(at, a); });
      if (kMomentum)
        strain += interpolated_flux(g, c, m, [&](int slot, int b) { return gradients(slot, b * kDim + a); });
      values[a] = diffusivity * strain;
      if (kMomentum) values[N] += values[a] * (field(c.slot, a) - field(c.below(m), a));
    }
    return values;
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<kFluxes>& faces) const {
    SKEWFLOW_EACH(a, N) source.add(c, a, faces.outflow[a]);
    return {{0.5F * faces.sum[N]}};
  }
};

// Returns the dissipation.
template <Transported What, class Metrics>
PendingSum add_eddy_fluxes(const Metrics& g, const Extents& cells, const TimeLevels& field,
                           const DiffusedState& diffused, const Scalars& viscosity, const Vectors& gradients,
                           Real share, const Source& source) {
  constexpr int N = components_of(What, Metrics::kDim);
  const std::size_t bytes = kRealBytes * (4 * N + 1) +
                            (What == Transported::kMomentum ? kRealBytes * N * N + Metrics::kAreaBytes : 0) +
                            Metrics::kDim * Metrics::kLineBytes;
  return reduce_balance({"eddy fluxes", bytes}, cells,
                        EddyBalance<What, Metrics>{g, field, diffused, viscosity, gradients, share, source});
}

// No eddy stress crosses a boundary, but for the normal one at a slip wall, 2 nu_t du_n/dn, as across a plane of
// symmetry. Returns the dissipation.
template <int D>
PendingSum add_eddy_slip_stress(const BoundaryFaces& boundary, const TimeLevels& u, const DiffusedState& diffused,
                                const Scalars& viscosity, const Vectors& gradients, const Vectors& source) {
  return reduce_items<Totals<1>>(
      {"eddy slip stress", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        Totals<1> dissipation;
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          if (f.kind != FaceKind::kSlip) continue;
          Real strain = 0;
          SKEWFLOW_EACH(a, D) {
            strain += f.normal[a] * boundary_flux(f, diffused, a);
            SKEWFLOW_EACH(b, D) strain += f.size * f.normal[a] * f.normal[b] * gradients(f.cell, a * D + b);
          }
          SKEWFLOW_EACH(a, D) {
            const Real force = viscosity(f.cell) * strain * f.normal[a];
            source(f.cell, a) += force;
            dissipation[0] -= force * u(f.cell, a);
          }
        }
        return dissipation;
      });
}

}  // namespace skewflow::kernels
