// The grid's metrics, computed on the host from its nodes.
#pragma once

#include <vector>

#include "grid/grid.hpp"
#include "kernels/irregular_face.hpp"
#include "layout/layout.hpp"

namespace skewflow {

// Cell centres with face and edge ghosts; beyond a boundary, the centre mirrored in the face's centre.
// Beyond an axis the ghost is the cell itself, which makes differences there one-sided.
class Centres {
 public:
  Centres(const Grid& grid, const Layout& layout);  // collective

  Vec3 operator[](int slot) const { return {x_[0][slot], x_[1][slot], x_[2][slot]}; }

 private:
  std::array<std::vector<double>, 3> x_;
};

// Zeroed host memory with the components that kernels/metrics.hpp describes.
struct MetricArrays {
  double* area;
  double* inverse_volume;
  double* weight;
  double* conductance;
  double* cross;
};

struct CrossTerms {
  bool any = false;  // beyond round-off, on any rank
  std::vector<IrregularFace> irregular;
};

// Collective.
CrossTerms compute_metrics(const Grid& grid, const Layout& layout, const Centres& centres, const MetricArrays& out);

// Per grid plane, for a single block whose lines run along x, y and z.
struct RectilinearLines {
  std::vector<double> width;
  std::vector<double> inverse_gap;  // between the centres on both sides of the low face; zero on a boundary
};

// Collective. Empty for any other grid.
RectilinearLines rectilinear_lines(const Layout& layout, const Centres& centres, const MetricArrays& metrics);

// The coefficients of `area` in the basis (across, along[0], along[1]); in 2D along[1] is the unit z vector.
// Where these vectors are no usable basis, the two-point formula.
Vec3 decompose_area(const Vec3& area, const Vec3& across, const std::array<Vec3, 2>& along);

}  // namespace skewflow
