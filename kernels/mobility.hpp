// For how long a pressure can move the fluid of a cell, before convection, viscosity or a drag undoes its work. Steps 3
// and 4 take that time from here.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/interpolation.hpp"
#include "kernels/multigrid.hpp"

namespace skewflow::kernels {

// The share 1 / (1 + drag time) along the grid direction m, where each component has a drag of its own.
template <class Metrics>
KOKKOS_FORCEINLINE_FUNCTION Real mobility(const Metrics& g, const Cell& c, int m, const Vectors& drag, Real time) {
  Real mobile = 0;
  Real all = kTiny;
  SKEWFLOW_EACH(a, Metrics::kDim) {
    if (!g.has_area(m, a)) continue;
    const Real area = g.area(c, m, a) + g.area(c.moved(m, 1), m, a);
    mobile += area * area / (1 + time * drag(c.slot, a));
    all += area * area;
  }
  return mobile / all;
}

// sum |F| / 2V
template <class Metrics>
KOKKOS_FORCEINLINE_FUNCTION Real crossing_rate(const Metrics& g, const Cell& c, const Vectors& flux) {
  Real throughput = 0;
  SKEWFLOW_EACH(m, Metrics::kDim) throughput += math::abs(flux(c.slot, m)) + math::abs(flux(c.above(m), m));
  return 0.5F * throughput * g.inverse_volume(c);
}

// 1 / tau = typical + convection sum |F| / 2V + 4 D viscosity / h^2 + drag. The third is the decay of a checkerboard.
struct RatesOfFlow {
  Real typical = 0;
  Real convection = 0;
};

// weights = tau c
template <bool Drag, class Metrics>
void stabiliser_weights(const Metrics& g, const Extents& cells, const Vectors& flux, RatesOfFlow rates,
                        const StiffViscosity& viscosity, const Vectors& drag, const Components<float>& weights) {
  constexpr int kDim = Metrics::kDim;
  for_each_cell(
      {"stabiliser weights", (kRealBytes + 4) * kDim + Metrics::kVolumeBytes + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const Real of_flow = rates.typical + rates.convection * crossing_rate(g, c, flux);
        SKEWFLOW_EACH(m, kDim) {
          const Real time = 1 / (of_flow + 4 * kDim * viscosity(c) * g.weight(c, m) * g.inverse_volume(c));
          weights(c.slot, m) = static_cast<float>(time * (Drag ? mobility(g, c, m, drag, time) : 1) * g.weight(c, m));
        }
      });
}

// standing = gain (tau_s - tau) c d2P + kept standing, where 1 / tau_s is 1 / tau less the `spared` rates
template <bool Hydrostatic, class Metrics>
void follow_standing_pressure(const Metrics& g, const Extents& cells, const Vectors& flux, RatesOfFlow spared,
                              const Components<float>& weights, const StabilisedPressure& pressure, Real gain,
                              Real kept, const Components<float>& standing) {
  constexpr int kDim = Metrics::kDim;
  const std::size_t bytes =
      ((Hydrostatic ? 2 : 1) * kRealBytes + 12) * kDim + kRealBytes + Metrics::kVolumeBytes + Metrics::kLineBytes;
  for_each_cell(
      {"standing pressure", bytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real rate = spared.typical + spared.convection * crossing_rate(g, c, flux);
        SKEWFLOW_EACH(m, kDim) {
          const Real weight = weights(c.slot, m);
          const Real added = weight * weight * rate / (g.weight(c, m) - weight * rate);
          standing(c.slot, m) = static_cast<float>(gain * added * pressure.second_difference<Hydrostatic>(c, m) +
                                                   kept * standing(c.slot, m));
        }
      });
}

// F - A u holds the stabiliser's steady value, and is taken only that far towards it which the trapezoidal rule gives
// in a step: it keeps the share (2 tau - dt) / (2 tau + dt) of its old value, or `least_kept`. The longer tau of a
// face's two cells counts, so that no pressure acts for longer than dt.
template <class Metrics>
void relax_stabiliser(const Metrics& g, const Extents& cells, const TimeLevels& u, const Components<float>& weights,
                      Real dt, Real least_kept, const TimeLevels& flux) {
  for_each_face<Metrics::kDim>(
      {"relax stabiliser", (5 * kRealBytes + 4) * Metrics::kDim + Metrics::kAreaBytes + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        const Cell left = c.moved(m, -1);
        const Real twice = 2 * math::max(weights(c.slot, m) / (g.weight(c, m) + kTiny),
                                         weights(left.slot, m) / (g.weight(left, m) + kTiny));
        const Real kept = math::max((twice - dt) / (twice + dt), least_kept);
        flux.next(c.slot, m) += kept * ((flux.old(c.slot, m) - interpolated_flux(g, c, m, u.old)) -
                                        (flux.next(c.slot, m) - interpolated_flux(g, c, m, u.next)));
      });
}

// values *= the mobility over `time`, times the cell's own in `times` if that is not empty
template <class Metrics>
void shorten_by_drag(const Metrics& g, const Extents& cells, const Vectors& drag, Real time, const Scalars& times,
                     const Vectors& values) {
  const bool is_local = times.size() > 0;
  for_each_cell(
      {"shorten by drag", 3 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, Metrics::kDim)
          values(c.slot, m) *= mobility(g, c, m, drag, is_local ? time * times(c.slot) : time);
      });
}

// The pressure's conductances, each times the mean mobility of its two cells.
template <int D>
void darcy_coupling(const Extents& cells, const BoundaryFaces& boundary, const DiffusionStencil<Real>& free,
                    const Vectors& mobilities, const Vectors& coupling) {
  for_each_cell(
      {"darcy coupling", kRealBytes * (4 * D + 1)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(m, D) {
          coupling(c.slot, 2 * m) = 0.5F * free.below(c, m) * (mobilities(c.slot, m) + mobilities(c.below(m), m));
          coupling(c.slot, 2 * m + 1) = 0.5F * free.above(c, m) * (mobilities(c.slot, m) + mobilities(c.above(m), m));
        }
        coupling(c.slot, 2 * D) = 0;
      });
  for_each_item(
      {"darcy outflows", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          if (f.kind == FaceKind::kOutflow) coupling(f.cell, 2 * D) += f.conductance * mobilities(f.cell, f.axis);
        }
      });
}

// What the mobile operator leaves of `rhs` at phi. The cross terms are rhs less the free 7-point operator, and they are
// taken to be as mobile as the cell.
template <int D>
void darcy_defect(const Extents& cells, const UnsymmetricStencil& mobile, const Vectors& mobilities, const Scalars& phi,
                  const Scalars& rhs) {
  for_each_cell(
      {"darcy defect", UnsymmetricStencil::bytes(D) + kRealBytes * (D + 3)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Real mean = 0;
        SKEWFLOW_EACH(m, D) mean += mobilities(c.slot, m) / D;
        rhs(c.slot) = residual_at<D>(mobile, rhs, phi, c) - mean * residual_at<D>(mobile.diffusion, rhs, phi, c);
      });
}

}  // namespace skewflow::kernels
