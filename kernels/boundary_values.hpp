// The values that the case gives on boundary faces.
#pragma once

#include "kernels/boundary_ghosts.hpp"
#include "kernels/formula.hpp"

namespace skewflow::kernels {

enum GivenTotal { kGivenIntegral, kGivenArea, kGivenHighest, kGivenLowest, kGivenLargest };

// The program takes the time and the face's centre. kGivenLowest is negated, and kGivenLargest is infinite if a value
// is not finite.
inline Pending<Totals<2, 3>> evaluate_on_faces(const BoundaryFaces& boundary, const Array<int>& faces,
                                               const Program& program, double time, const Scalars& values) {
  return reduce_items<Totals<2, 3>>(
      {"boundary formula", 48}, static_cast<int>(faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = faces(item);
        FormulaRegisters<1> registers;
        registers.of[0][0] = time;
        SKEWFLOW_EACH(a, 3) registers.of[1 + a][0] = boundary.places(n).centre[a];
        const double value = *registers.run(program);
        values(n) = static_cast<Real>(value);
        const double area = boundary.stencils(n).size;
        return Totals<2, 3>{{area * value, area, value, -value, size_or_infinity(value)}};
      });
}

KOKKOS_FORCEINLINE_FUNCTION Real outward_speed(const BoundaryStencil& f, const Vectors& given, int n) {
  Real speed = 0;
  for (int a = 0; a < static_cast<int>(given.extent(1)); ++a) speed += given(n, a) * f.normal[a];
  return speed;
}

enum InflowTotal { kNetOutflow, kUnsignedFlow, kInflowArea, kLargestSpeed, kLargestCrossings };

// Takes the normal part out of a wall's velocity: that of a curved wall is not quite parallel to its flat faces.
inline Pending<Totals<3, 2>> measure_velocities(const BoundaryFaces& boundary, const Vectors& given) {
  const int dimensions = static_cast<int>(given.extent(1));
  return reduce_items<Totals<3, 2>>(
      {"boundary velocities", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const Real through = outward_speed(f, given, n);
        Totals<3, 2> totals;
        if (f.kind == FaceKind::kInflow) totals = {{f.size * through, f.size * math::abs(through), f.size}};
        for (int a = 0; a < dimensions; ++a) {
          if (f.kind == FaceKind::kWall) given(n, a) -= through * f.normal[a];
          totals[kLargestSpeed] += given(n, a) * given(n, a);
        }
        totals[kLargestSpeed] = size_or_infinity(math::sqrt(totals[kLargestSpeed]));
        for (int m = 0; m < dimensions; ++m) {
          double crossings = 0;
          for (int a = 0; a < dimensions; ++a) crossings += given(n, a) * boundary.places(n).index_gradient[m][a];
          if (m != f.axis || f.kind == FaceKind::kInflow) totals[kLargestCrossings] += math::abs(crossings);
        }
        return totals;
      });
}

// Each inflow face gives up this share of its unsigned flux.
inline void balance_inflow(const BoundaryFaces& boundary, Real share, const Vectors& given) {
  for_each_item(
      {"balance inflow", kBoundaryBytes}, boundary.count(), KOKKOS_LAMBDA(int n) {
        const BoundaryStencil& f = boundary.stencils(n);
        const Real excess = f.kind == FaceKind::kInflow ? share * math::abs(outward_speed(f, given, n)) : 0;
        for (int a = 0; a < static_cast<int>(given.extent(1)); ++a) given(n, a) -= excess * f.normal[a];
      });
}

}  // namespace skewflow::kernels
