// The scalars and the vector updates of BiCGSTAB. Kokkos Kernels' updates take their coefficients from the host, and
// cannot be skipped once the device has found that the solve is over.
#pragma once

#include "kernels/vector_algebra.hpp"

namespace skewflow::kernels {

// A solve ends when the residual's norm has shrunk by `reduction`, or after any progress once it is `negligible`.
struct StoppingRule {
  double reduction = 0;
  double negligible = 0;
  double round_off = 0;      // relative to the root of the third RhsTotal
  double inverse_cells = 0;  // of all ranks, if a constant solves the homogeneous equation; else 0
  int most_iterations = 0;
};

enum RhsTotal { kRhsSum, kRhsSquares, kTermSquares };

// What all solvers learn from the right-hand side.
struct SolveStart {
  double norm = 0;  // without the mean
  double target = 0;
  double mean = 0;  // which no solution can match, if that matters; else 0

  SolveStart() = default;
  KOKKOS_INLINE_FUNCTION SolveStart(const StoppingRule& rule, const double* rhs, double epsilon) {
    constexpr double kLeastProgress = 0.7;
    const double unmatched = rhs[kRhsSum] * rhs[kRhsSum] * rule.inverse_cells;
    norm = math::sqrt(rhs[kRhsSquares] < unmatched ? 0 : rhs[kRhsSquares] - unmatched);
    const double negligible = rule.negligible < kLeastProgress * norm ? rule.negligible : kLeastProgress * norm;
    target = math::max(math::max(rule.reduction, 1e3 * epsilon) * norm,
                       math::max(negligible, rule.round_off * math::sqrt(rhs[kTermSquares])));
    // Vectors of floats have no digits left below this, as in a flow that has come to rest.
    constexpr double kLeastFloatNorm = 1e-32;
    if (epsilon > 1e-10) target = math::max(target, kLeastFloatNorm);
    if (unmatched > 1e-4 * target * target) mean = rhs[kRhsSum] * rule.inverse_cells;
  }
  KOKKOS_INLINE_FUNCTION bool is_met() const { return !(norm > target); }
};

// |x - a y| from the dot products, down to their cancellation error.
KOKKOS_INLINE_FUNCTION double norm_after_step(const double* dots, double a, double epsilon) {
  const double noise = math::max(1e-14, 16 * epsilon * epsilon) * dots[kXX];
  const double squares = dots[kXX] - 2 * a * dots[kXY] + a * a * dots[kYY];
  return math::sqrt(squares < noise ? noise : squares);
}

// What the vector update after a half iteration has to do.
struct BicgstabUpdate {
  bool moves = false;    // the solution
  bool goes_on = false;  // and the residual and the direction too
  bool restarts = false;
  double step = 0;  // alpha or omega
  double beta = 0;  // on a restart: the share of t in the new shadow
};

struct BicgstabState {
  BicgstabUpdate update;
  SolveStart start;
  double epsilon = 0;
  int halves = 0;  // that have counted
  int most_halves = 0;
  double residual = 0;
  double shadow_norm = 0;
  double rho = 0;
  double alpha = 0;
  bool is_blind = false;

  KOKKOS_INLINE_FUNCTION void begin(const StoppingRule& rule, const double* rhs, double value_epsilon) {
    epsilon = value_epsilon;
    start = SolveStart(rule, rhs, epsilon);
    update.goes_on = !start.is_met() && start.mean == 0;
    halves = 0;
    most_halves = 2 * rule.most_iterations;
    residual = shadow_norm = start.norm;
  }

  // `dots` are those of the residual, its image and the shadow. Once the solve is over, this changes nothing more.
  KOKKOS_INLINE_FUNCTION void advance(const double* dots) {
    update.moves = update.goes_on;
    if (!update.goes_on) return;
    halves++ % 2 == 0 ? find_alpha(dots) : find_omega(dots);
    update.goes_on = update.moves && residual > start.target && halves < most_halves;
  }

 private:
  KOKKOS_INLINE_FUNCTION double orthogonal() const { return 1e-3 * math::sqrt(epsilon); }  // a cosine that is zero

  // Where the shadow cannot see the step, the half step is skipped; the stabilising one still moves on.
  KOKKOS_INLINE_FUNCTION void find_alpha(const double* d) {
    rho = d[kXZ];
    is_blind = !(math::abs(d[kYZ]) > orthogonal() * shadow_norm * math::sqrt(d[kYY]));
    update.step = alpha = is_blind ? 0 : rho / d[kYZ];
    residual = norm_after_step(d, alpha, epsilon);
  }

  KOKKOS_INLINE_FUNCTION void find_omega(const double* d) {
    update.moves = d[kYY] > 0;
    if (!update.moves) return;
    // omega = 0 would end the recurrence: keep it away from zero (Sleijpen and van der Vorst 1995).
    const double cosine = d[kXY] / math::sqrt(d[kXX] * d[kYY]);
    const double ratio = math::sqrt(d[kXX] / d[kYY]);
    const double omega = update.step = (cosine < 0 ? -1 : 1) * math::max(math::abs(cosine), 0.1) * ratio;
    residual = norm_after_step(d, omega, epsilon);
    const double next_rho = d[kXZ] - omega * d[kYZ];
    // After a breakdown, start again from the residual, with a shadow that leans towards its image.
    update.restarts = is_blind || math::abs(next_rho) <= orthogonal() * shadow_norm * residual;
    update.beta = !update.restarts ? next_rho / rho * alpha / omega : is_blind ? 0.5 * ratio : 0;
    if (update.restarts) shadow_norm = norm_after_step(d, omega - update.beta, epsilon);
  }
};

// One thread does the scalars' work.
inline void begin_bicgstab(const Array<BicgstabState>& state, const StoppingRule& rule, const double* rhs,
                           double epsilon) {
  for_each_item(
      {"bicgstab scalars", 0}, 1, KOKKOS_LAMBDA(int) { state(0).begin(rule, rhs, epsilon); });
}

inline void advance_bicgstab(const Array<BicgstabState>& state, const double* dots) {
  for_each_item(
      {"bicgstab scalars", 0}, 1, KOKKOS_LAMBDA(int) { state(0).advance(dots); });
}

// The bytes of an update that ends the solve; one that goes on moves about as many again.
template <bool First, class Value>
constexpr std::size_t kUpdateBytes = (First ? 2 : 3) * sizeof(Value);

// A CPU takes the update by value, so that its loop need not read it anew for each cell.
struct UpdateArgument {
  const BicgstabState* state;
  BicgstabUpdate copy = kOnDevice ? BicgstabUpdate() : state->update;

  KOKKOS_FORCEINLINE_FUNCTION const BicgstabUpdate& get() const { return kOnDevice ? state->update : copy; }
};

template <class Value>
struct BicgstabVectors {
  Array<Value> x, r, p, v, y, t, shadow;
};

// x += alpha y and r -= alpha v. In the first iteration x is zero, and r and p are the shadow.
template <bool First, class Value>
void step_by_alpha(const Extents& slots, const UpdateArgument& argument, const BicgstabVectors<Value>& w) {
  for_each_cell(
      {"bicgstab alpha", kUpdateBytes<First, Value>}, slots, KOKKOS_LAMBDA(const Cell& c) {
        const BicgstabUpdate& update = argument.get();
        const auto alpha = static_cast<Value>(update.step);
        const int n = c.slot;
        if (First) w.x(n) = update.moves ? alpha * w.y(n) : 0;
        if (!First && update.moves) w.x(n) += alpha * w.y(n);
        if (update.goes_on) w.r(n) = (First ? w.shadow(n) : w.r(n)) - alpha * w.v(n);
      });
}

// x += omega y, r -= omega t, and p = r + beta (p - omega v)
template <bool First, class Value>
void step_by_omega(const Extents& slots, const UpdateArgument& argument, const BicgstabVectors<Value>& w) {
  for_each_cell(
      {"bicgstab omega", kUpdateBytes<false, Value>}, slots, KOKKOS_LAMBDA(const Cell& c) {
        const BicgstabUpdate& update = argument.get();
        const auto omega = static_cast<Value>(update.step);
        const auto beta = static_cast<Value>(update.beta);
        const int n = c.slot;
        if (update.moves) w.x(n) += omega * w.y(n);
        if (!update.goes_on) return;
        const Value r = w.r(n) -= omega * w.t(n);
        w.p(n) = update.restarts ? r : r + beta * ((First ? w.shadow(n) : w.p(n)) - omega * w.v(n));
        if (update.restarts) w.shadow(n) = r + beta * w.t(n);
      });
}

}  // namespace skewflow::kernels
