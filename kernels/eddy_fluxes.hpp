// The stress and the fluxes of scalars that an eddy viscosity causes.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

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
