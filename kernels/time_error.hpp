// The first guess of a time step, and how far the step has gone from it.
#pragma once

#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// With d = present - before: before = present + ratio d, which is the guess, and remembered = scale d
inline void extrapolate_and_remember(const Extents& slots, const Scalars& present, const Scalars& before, Real ratio,
                                     double scale, const Array<float>& remembered) {
  for_each_cell(
      {"first guess", 3 * kRealBytes + 4}, slots, KOKKOS_LAMBDA(const Cell& c) {
        const Real change = present(c.slot) - before(c.slot);
        before(c.slot) = present(c.slot) + ratio * change;
        remembered(c.slot) = static_cast<float>(scale * change);
      });
}

enum StepSquare { kSquaredSurprise, kSquaredIncrement, kSquaredDeviation, kSquaredValue };

// The sums of the squares of: q^{n+1} - q^n - scale remembered; q^{n+1} - q^n; q^{n+1} - origin; q^{n+1}.
template <int N>
Pending<Totals<4>> step_squares(const Extents& cells, const TimeLevels& q, const Components<float>& remembered,
                                double scale, double origin) {
  return reduce_cells<Totals<4>>(
      {"time error", (2 * kRealBytes + 4) * N}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Totals<4> squares;
        SKEWFLOW_EACH(a, N) {
          const double value = q.next(c.slot, a);
          const double increment = value - q.old(c.slot, a);
          const double surprise = increment - scale * remembered(c.slot, a);
          squares[kSquaredSurprise] += surprise * surprise;
          squares[kSquaredIncrement] += increment * increment;
          squares[kSquaredDeviation] += (value - origin) * (value - origin);
          squares[kSquaredValue] += value * value;
        }
        return squares;
      });
}

}  // namespace skewflow::kernels
