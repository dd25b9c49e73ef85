// Integrals and extremes of the flow.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

enum FlowTotal { kEnergy, kEnstrophy, kMomentum, kRateSum = 5, kRate, kFaceDivergence, kCellDivergence, kSpeedSquared };
using FlowTotals = Totals<6, 4>;

// V curl u = sum S_out x u and V div u = sum S_out . u. kRate is the summed CFL number per unit of dt.
template <class Metrics>
struct FlowBalance {
  static constexpr int kDim = Metrics::kDim;
  static constexpr int kSamples = 0;
  static constexpr int kFluxes = kDim == 2 ? 2 : 4;  // the divergence, then the curl along z, x and y
  static constexpr bool kStaged = Metrics::kSkewed;
  using Result = FlowTotals;

  Metrics g;
  Vectors u;
  Vectors flux;

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<kFluxes> face(const Cell& c, int m, const Samples& /*q*/) const {
    const auto term = [&](int a, int b) { return g.area(c, m, a) * (0.5F * (u(c.below(m), b) + u(c.slot, b))); };
    FaceValues<kFluxes> values{{interpolated_flux(g, c, m, u)}};
    SKEWFLOW_EACH(a, kFluxes - 1) {
      const int b = (a + 1) % 3;
      if (g.has_area(m, a)) values[a + 1] += term(a, b);
      if (g.has_area(m, b)) values[a + 1] -= term(b, a);
    }
    return values;
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<kFluxes>& faces) const {
    const Real volume = g.volume(c);
    const Real inverse_volume = g.inverse_volume(c);
    Real curl_squared = 0;
    Real speed_squared = 0;
    Real throughput = 0;
    Real outflow = 0;
    FlowTotals totals;
    SKEWFLOW_EACH(a, kFluxes - 1) curl_squared += faces.outflow[a + 1] * faces.outflow[a + 1];
    SKEWFLOW_EACH(a, kDim) {
      speed_squared += u(c.slot, a) * u(c.slot, a);
      throughput += math::abs(flux(c.slot, a)) + math::abs(flux(c.above(a), a));
      outflow += flux(c.above(a), a) - flux(c.slot, a);
      totals[kMomentum + a] = volume * u(c.slot, a);
    }
    totals[kSpeedSquared] = speed_squared;
    totals[kEnergy] = 0.5F * volume * speed_squared;
    totals[kEnstrophy] = 0.5F * inverse_volume * curl_squared;
    totals[kRateSum] = totals[kRate] = 0.5F * inverse_volume * throughput;
    totals[kFaceDivergence] = math::abs(outflow) * inverse_volume;
    totals[kCellDivergence] = math::abs(faces.outflow[0]) * inverse_volume;
    return totals;
  }
};

template <class Metrics>
FlowTotals flow_totals(const Metrics& g, const Extents& cells, const Vectors& u, const Vectors& flux) {
  return reduce_balance({"flow totals", 2 * kRealBytes * Metrics::kDim + Metrics::kAreaBytes + Metrics::kVolumeBytes},
                        cells, FlowBalance<Metrics>{g, u, flux});
}

// The integrals of q - reference and of its square, and the largest |q - reference|.
template <class Metrics>
Pending<Totals<2, 1>> deviation(const Metrics& g, const Extents& cells, const Scalars& q, Real reference) {
  return reduce_cells<Totals<2, 1>>(
      {"deviation", kRealBytes + Metrics::kVolumeBytes}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const Real excess = q(c.slot) - reference;
        return Totals<2, 1>{{g.volume(c) * excess, g.volume(c) * excess * excess, math::abs(excess)}};
      });
}

template <class Metrics>
double largest_inverse_width_squared(const Metrics& g, const Extents& cells) {
  return reduce_cells<Totals<0, 1>>(
      {"thinnest cell", Metrics::kLineBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { return Totals<0, 1>{{inverse_width_squared(g, c)}}; })[0];
}

template <class Metrics>
void store_volumes(const Metrics& g, const Extents& cells, const Scalars& result) {
  for_each_cell(
      {"volumes", kRealBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) { result(c.slot) = g.volume(c); });
}

enum class LineCoefficient { kConductance, kPressureConductance, kWeight };

// As arrays, whatever the kind of metrics.
template <class Metrics>
void line_coefficients(const Metrics& g, const Extents& cells, LineCoefficient which, const Vectors& result) {
  for_each_face<Metrics::kDim>(
      {"line coefficients", kRealBytes * Metrics::kDim + Metrics::kLineBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c, int m) {
        result(c.slot, m) = which == LineCoefficient::kWeight        ? g.weight(c, m)
                            : which == LineCoefficient::kConductance ? g.conductance(c, m)
                                                                     : pressure_conductance(g, c, m);
      });
}

}  // namespace skewflow::kernels
