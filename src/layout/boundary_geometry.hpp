// This rank's boundary faces, sorted by cell, so that one thread can add up all faces of a corner cell.
#pragma once

#include <vector>

#include "kernels/boundary_stencil.hpp"
#include "layout/metric_arrays.hpp"

namespace skewflow {

struct BoundarySite {
  BoundaryFace face;
  int block = 0;
  Vec3 centre{};
  Vec3 cell_centre{};
};

struct BoundaryGeometry {
  std::vector<BoundaryStencil> stencils;
  std::vector<BoundarySite> sites;
  std::vector<BoundaryPlace> places;
  std::vector<SurfaceStencil> surface;
  std::vector<int> first_of_cell;  // and one past the last face

  BoundaryGeometry() = default;
  // Collective.
  BoundaryGeometry(const Case& setup, const Grid& grid, const Layout& layout, const Centres& centres,
                   const MetricArrays& metrics);
};

inline Vec3 normal_of(const BoundaryStencil& face) { return {face.normal[0], face.normal[1], face.normal[2]}; }

}  // namespace skewflow
