// Running means of the loads on boundary faces.
#pragma once

#include "kernels/surface_loads.hpp"

namespace skewflow::kernels {

// The columns: the means of the five loads, the variance of the pressure, and the loads as they last were.
enum SurfaceColumn {
  kMeanPressure,
  kMeanShear,
  kMeanHeatFlux = 4,
  kPressureVariance,
  kLastLoads,
  kSurfaceColumns = 11
};

// The last loads join the means with the first share, and then the present ones with the second. With
// d = value - mean: mean += share d, and variance = (1 - share) (variance + share d^2), which cancels no digits.
inline void add_surface_means(const Array<int>& faces, const Array<FaceLoad>& loads, double last_share,
                              double present_share, const Components<double>& columns) {
  for_each_item(
      {"surface means", sizeof(FaceLoad) + 2 * sizeof(double) * kSurfaceColumns}, static_cast<int>(faces.size()),
      KOKKOS_LAMBDA(int item) {
        const int n = faces(item);
        const FaceLoad& load = loads(item);
        const double present[5] = {load.pressure, load.shear[0], load.shear[1], load.shear[2], load.heat_flux};
        SKEWFLOW_EACH(q, 5) {
          SKEWFLOW_EACH(level, 2) {
            const double share = level == 0 ? last_share : present_share;
            const double deviation = (level == 0 ? columns(n, kLastLoads + q) : present[q]) - columns(n, q);
            columns(n, q) += share * deviation;
            double& variance = columns(n, static_cast<int>(kPressureVariance));
            if (q == kMeanPressure) variance = (1 - share) * (variance + share * deviation * deviation);
          }
          columns(n, kLastLoads + q) = present[q];
        }
      });
}

}  // namespace skewflow::kernels
