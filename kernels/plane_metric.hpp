// The columns of an extruded grid's metrics, which the host fills and the kernels read.
#pragma once

namespace skewflow {

enum PlaneMetric {
  kPlaneAreas = 0,  // component a of direction m at 2 m + a
  kPlaneBase = 4,   // the z component of the area of a face of direction k
  kPlaneInverseBase = 5,
  kPlaneWeights = 6,  // these three for directions i and j
  kPlaneConductances = 8,
  kPlaneCrosses = 10,
  kPlaneMetrics = 12
};

}  // namespace skewflow
