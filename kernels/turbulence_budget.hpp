// The budget of turbulent kinetic energy, from the scheme's own operators. With u the velocity at n + 1/2 and U its
// average, a force X on a cell feeds the fluctuations at the rate <u . X> - U . <X>. The kernels of a step add up
// those means, each step with its length as the weight. Forces and rates are integrated over the cell.
#pragma once

#include "kernels/balance_loop.hpp"
#include "kernels/boundary_ghosts.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// The sums of X, component by component, and then of u . X.
struct ForceSums {
  Components<double> columns;

  KOKKOS_FORCEINLINE_FUNCTION void add(int slot, int a, double weighted_force, Real velocity) const {
    columns(slot, a) += weighted_force;
    columns(slot, columns.extent(1) - 1) += weighted_force * velocity;
  }
  // Times the duration.
  KOKKOS_FORCEINLINE_FUNCTION double turbulent_work(int slot, const Vectors& mean) const {
    const int last = static_cast<int>(mean.extent(1));
    double work = columns(slot, last);
    for (int a = 0; a < last; ++a) work -= mean(slot, a) * columns(slot, a);
    return work;
  }
};

struct BudgetSums {
  enum Column { kSpeedSquared, kConvectiveWork, kPressure, kPressureDilatation, kDissipation, kFirstComponent };

  Components<double> cells;     // the Columns, with the velocity's components last
  Components<double> diffused;  // the velocity that viscosity acts on
  Components<double> faces;     // of direction m, from column m (D + 1): F u_face, component by component, and then F
  ForceSums inertia, pressure, viscous, forcing;
  ForceSums subgrid;  // empty without a model

  KOKKOS_FORCEINLINE_FUNCTION double& at(int slot, int column) const { return cells(slot, column); }
};

template <int D>
void add_force_sums(const Extents& cells, const TimeLevels& u, const Vectors& force, double weight,
                    const ForceSums& sums) {
  for_each_cell(
      {"budget of a force", 3 * kRealBytes * D + 2 * sizeof(double) * (D + 1)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        SKEWFLOW_EACH(a, D) sums.add(c.slot, a, weight * force(c.slot, a), u(c.slot, a));
      });
}

// force = sum nu S_out . grad u and dissipation += weight sum nu (u_R - u_L) . (S . grad u) / 2, over interior faces
template <class Metrics>
struct ViscousBalance {
  static constexpr int kDim = Metrics::kDim;
  static constexpr int kSamples = kDim;
  static constexpr int kFluxes = kDim + 1;
  static constexpr bool kStaged = true;
  using Result = Totals<1>;

  Metrics g;
  TimeLevels u;
  DiffusedState diffused;
  Real viscosity;
  double weight;
  Vectors force;
  Array<double> dissipation;

  KOKKOS_FORCEINLINE_FUNCTION Real sample(int slot, int a) const { return diffused(slot, a); }

  template <class Samples>
  KOKKOS_FORCEINLINE_FUNCTION FaceValues<kFluxes> face(const Cell& c, int m, const Samples& q) const {
    FaceValues<kFluxes> values;
    SKEWFLOW_EACH(a, kDim) {
      values[a] = viscosity * diffusive_flux(g, c, m, [&](const Cell& at) { return q(at, a); });
      values[kDim] += values[a] * (u(c.slot, a) - u(c.below(m), a));
    }
    return values;
  }

  KOKKOS_FORCEINLINE_FUNCTION Result cell(const Cell& c, const FaceSums<kFluxes>& faces) const {
    SKEWFLOW_EACH(a, kDim) force(c.slot, a) = faces.outflow[a];
    dissipation(c.slot) += 0.5 * weight * faces.sum[kDim];
    return {};
  }
};

// The same, and the dissipation in the half cells at boundaries: nu (u_face - u_cell) . (S . grad u)
template <class Metrics>
void viscous_terms(const Metrics& g, const Extents& cells, const BoundaryFaces& boundary, const TimeLevels& u,
                   const DiffusedState& diffused, Real viscosity, double weight, const Vectors& force,
                   const Array<double>& dissipation) {
  constexpr int kDim = Metrics::kDim;
  reduce_balance({"budget of viscosity", 4 * kRealBytes * kDim + 2 * sizeof(double) + kDim * Metrics::kLineBytes},
                 cells, ViscousBalance<Metrics>{g, u, diffused, viscosity, weight, force, dissipation});
  for_each_item(
      {"budget at boundaries", kBoundaryBytes}, boundary.cell_count(), KOKKOS_LAMBDA(int cell) {
        for (int n = boundary.first_of_cell(cell); n < boundary.first_of_cell(cell + 1); ++n) {
          const BoundaryStencil& f = boundary.stencils(n);
          SKEWFLOW_EACH(a, Metrics::kDim) {
            dissipation(f.cell) +=
                0.5 * weight * viscosity * (u(f.ghost, a) - u(f.cell, a)) * boundary_flux(f, diffused, a);
          }
        }
      });
}

// All that needs no term of the momentum equation's source. Each loop streams few arrays, so that it vectorises.
template <class Metrics>
void add_budget_sums(const Metrics& g, const Extents& cells, const TimeLevels& u, const DiffusedState& diffused,
                     const Vectors& flux, const Scalars& pressure, double pressure_level, Triple uniform_force,
                     double dt, double weight, const BudgetSums& sums) {
  constexpr int kDim = Metrics::kDim;
  constexpr std::size_t kSumBytes = 2 * sizeof(double) * (kDim + 1);
  for_each_cell(
      {"budget of inertia", 3 * kRealBytes * kDim + 4 * kSumBytes + Metrics::kVolumeBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        const double volume = g.volume(c);
        SKEWFLOW_EACH(a, Metrics::kDim) {
          const Real own = u(c.slot, a);
          sums.at(c.slot, BudgetSums::kFirstComponent + a) += weight * own;
          sums.at(c.slot, BudgetSums::kSpeedSquared) += weight * own * own;
          sums.diffused(c.slot, a) += weight * diffused(c.slot, a);
          sums.inertia.add(c.slot, a, weight / dt * volume * (u.next(c.slot, a) - u.old(c.slot, a)), own);
          sums.forcing.add(c.slot, a, weight * volume * uniform_force[a], own);
        }
      });
  for_each_cell(
      {"budget of pressure", kRealBytes * (4 * kDim + 1) + 2 * kSumBytes + Metrics::kAreaBytes}, cells,
      KOKKOS_LAMBDA(const Cell& c) {
        Real dilatation = 0;
        double convective_work = 0;
        SKEWFLOW_EACH(m, Metrics::kDim)
          dilatation += interpolated_flux(g, c.moved(m, 1), m, u) - interpolated_flux(g, c, m, u);
        SKEWFLOW_EACH(a, Metrics::kDim) {
          const double own = u(c.slot, a);
          sums.pressure.add(c.slot, a, -weight * volume_times_gradient(g, c, a, pressure), u(c.slot, a));
          SKEWFLOW_EACH(m, Metrics::kDim) {
            convective_work -=
                0.5 * own *
                (flux(c.above(m), m) * (own + u(c.above(m), a)) - flux(c.slot, m) * (own + u(c.below(m), a)));
          }
        }
        sums.at(c.slot, BudgetSums::kConvectiveWork) += weight * convective_work;
        sums.at(c.slot, BudgetSums::kPressure) += weight * (pressure(c.slot) - pressure_level);
        sums.at(c.slot, BudgetSums::kPressureDilatation) += weight * (pressure(c.slot) - pressure_level) * dilatation;
      });
  for_each_face<kDim>(
      {"budget of fluxes", 4 * kRealBytes * kDim + kDim * kSumBytes}, cells, KOKKOS_LAMBDA(const Cell& c, int m) {
        const int first = m * (Metrics::kDim + 1);
        const double through = weight * flux(c.slot, m);
        SKEWFLOW_EACH(a, Metrics::kDim)
          sums.faces(c.slot, first + a) += 0.5 * through * (static_cast<double>(u(c.slot, a)) + u(c.below(m), a));
        sums.faces(c.slot, first + Metrics::kDim) += through;
      });
}

// k = <|u - U|^2> / 2
inline void turbulent_energy(const Extents& cells, const BudgetSums& sums, double duration, const Vectors& mean,
                             const Scalars& energy) {
  for_each_cell(
      {"turbulent energy", 64}, cells, KOKKOS_LAMBDA(const Cell& c) {
        double twice = sums.at(c.slot, BudgetSums::kSpeedSquared) / duration;
        for (int a = 0; a < static_cast<int>(mean.extent(1)); ++a)
          twice +=
              mean(c.slot, a) * (mean(c.slot, a) - 2 * sums.at(c.slot, BudgetSums::kFirstComponent + a) / duration);
        energy(c.slot) = real(0.5 * twice);
      });
}

enum class BudgetTerm {
  kProduction,
  kAdvection,
  kTurbulentTransport,
  kPressureTransport,
  kViscousDiffusion,
  kDissipation,
  kSubgrid,
  kForcing,
  kNumerical,
  kSum,  // of all before it
  kChange,
};

// One term, per volume. `result` comes with the dissipation of the mean flow, times the duration.
//   production   -sum <F' u'_face> . (U_R - U_L) / 2, which is what convection takes from the mean flow
//   advection    -sum <F>_out (k_beyond - k) / 2
//   numerical    <P' D A u'>: the cell velocity has a divergence, on which the pressure works
// The three transports are what these and the dissipation leave of convection, pressure and viscosity.
template <class Metrics>
void budget_term(const Metrics& g, const Extents& cells, const BudgetSums& sums, double duration, const Vectors& mean,
                 const Scalars& energy, BudgetTerm which, const Array<double>& result) {
  for_each_cell(
      {"budget term", 400}, cells, KOKKOS_LAMBDA(const Cell& c) {
        double convection = sums.at(c.slot, BudgetSums::kConvectiveWork);
        double production = 0;
        double advection = 0;
        double numerical = sums.at(c.slot, BudgetSums::kPressureDilatation);
        for (int side = 0; side < 2 * Metrics::kDim; ++side) {
          const int m = side / 2;
          const int first = m * (Metrics::kDim + 1);
          const double outward = side % 2 == 1 ? 1 : -1;
          const Cell face = c.moved(m, side % 2);
          const double through = sums.faces(face.slot, first + Metrics::kDim);
          for (int a = 0; a < Metrics::kDim; ++a) {
            const double left = mean(face.below(m), a);
            const double right = mean(face.slot, a);
            const double carried = sums.faces(face.slot, first + a);
            convection += outward * carried * mean(c.slot, a);
            production -= 0.5 * (carried - 0.5 * (left + right) * through) * (right - left);
          }
          advection -= 0.5 * through * (energy(face.slot) - energy(face.below(m)));
          numerical -= outward * interpolated_flux(g, face, m, mean) * sums.at(c.slot, BudgetSums::kPressure);
        }
        const double dissipation = result(c.slot) - sums.at(c.slot, BudgetSums::kDissipation);
        const double terms[] = {production,
                                advection,
                                convection - production - advection,
                                sums.pressure.turbulent_work(c.slot, mean) - numerical,
                                sums.viscous.turbulent_work(c.slot, mean) - dissipation,
                                dissipation,
                                sums.subgrid.columns.extent(0) > 0 ? sums.subgrid.turbulent_work(c.slot, mean) : 0,
                                sums.forcing.turbulent_work(c.slot, mean),
                                numerical};
        double value = which == BudgetTerm::kChange ? sums.inertia.turbulent_work(c.slot, mean) : 0;
        SKEWFLOW_EACH(n, static_cast<int>(BudgetTerm::kSum))
          value += which == BudgetTerm::kSum || static_cast<int>(which) == n ? terms[n] : 0;
        result(c.slot) = value * g.inverse_volume(c) / duration;
      });
}

// sums += weight values
inline void add_weighted(const Scalars& values, double weight, const Array<double>& sums) {
  for_each_item(
      {"add weighted", kRealBytes + 2 * sizeof(double)}, static_cast<int>(values.size()),
      KOKKOS_LAMBDA(int n) { sums(n) += weight * values(n); });
}

}  // namespace skewflow::kernels
