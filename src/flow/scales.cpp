#include "flow/scales.hpp"

#include <algorithm>
#include <cmath>

#include "halo/halo.hpp"

namespace skewflow {

// The length is the side of a cube with the domain's ratio of volume to surface, or the size of its walls if smaller.
// The domain is unfolded about its planes of symmetry and its axis first, so that a part gets the settings of the
// whole.
Scales measure_lengths(const Mesh& mesh) {
  Totals<2, 3> sums;  // the area of all boundaries and of walls; whether each direction ends in a plane of symmetry
  for (const BoundaryStencil& face : mesh.boundary.stencils) {
    sums[0] += face.symmetry_plane ? 0 : face.size;
    sums[1] += face.kind == FaceKind::kWall ? face.size : 0;
    if (face.symmetry_plane) sums[2 + face.axis] = 1;
  }
  sums = over_ranks(mesh.ranks, sums);
  const double copies = std::exp2(sums[2] + sums[3] + sums[4]) * (mesh.turn ? 2 * M_PI / mesh.turn->angle : 1);
  const double dimensions = mesh.dimensions;
  double length = std::pow(copies * mesh.volume, 1 / dimensions);
  if (sums[0] > 0) length = std::min(length, 2 * dimensions * mesh.volume / sums[0]);
  if (sums[1] > 0) length = std::min(length, std::pow(copies * sums[1], 1 / (dimensions - 1)));
  return {length, std::pow(mesh.volume / mesh.cell_count(), 1 / dimensions)};
}

double forced_speed(double acceleration, double length, double viscosity) {
  const double free_fall = std::sqrt(acceleration * length);
  return viscosity > 0 ? std::min(free_fall, acceleration * length * length / viscosity) : free_fall;
}

}  // namespace skewflow
