// What the boundary kernels know of one face on a physical boundary.
#pragma once

namespace skewflow {

enum class FaceKind : int { kWall, kSlip, kInflow, kOutflow, kAxis };  // an axis has no size

struct BoundaryStencil {
  FaceKind kind = FaceKind::kWall;
  bool symmetry_plane = false;     // a flat slip wall
  bool mirrored_pressure = false;  // or else extrapolated; means nothing at an outflow
  bool three_deep = false;         // the block has three cells or more along `axis`
  int axis = 0;
  int outward = 1;  // 1 on a high side, -1 on a low one
  int cell = 0;     // slots
  int ghost = 0;
  int inner = 0;  // the next cell inwards; `cell` where there is none
  int face = 0;
  int minus[2] = {0, 0};  // neighbours along the boundary; `cell` where it ends
  int plus[2] = {0, 0};

  double size = 0;
  double normal[3] = {0, 0, 0};  // out of the fluid
  // S . grad q = conductance (q_face - q_cell) + sum cross (q_plus - q_minus), exactly for linear q
  double conductance = 0;
  double cross[2] = {0, 0};
  double curvature[3][3] = {};  // the surface gradient of the normal
};

// Where a boundary face lies. Few kernels need this.
struct BoundaryPlace {
  double centre[3] = {};
  double index_gradient[3][3] = {};  // a velocity u crosses u . index_gradient[m] cells per time along m
};

// The gradient along a boundary is sum dual (q_plus - q_minus), over the faces of these cells. They lie on the same
// smooth piece of the same boundary.
struct SurfaceStencil {
  int minus[2] = {0, 0};
  int plus[2] = {0, 0};
  double dual[2][3] = {};
};

}  // namespace skewflow
