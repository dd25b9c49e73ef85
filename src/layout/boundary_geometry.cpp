#include "layout/boundary_geometry.hpp"

#include <algorithm>
#include <utility>

#include "layout/halo_plan.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

constexpr double kCornerCosine = 0.8;  // neighbouring faces that turn more sharply meet in a corner, not a curve
constexpr double kFlatAngle = 1e-4;    // between neighbouring faces; a grid file in single precision stays below it

FaceKind kind_of(BoundaryType type) {
  switch (type) {
    case BoundaryType::kWall:
      return FaceKind::kWall;
    case BoundaryType::kSlip:
      return FaceKind::kSlip;
    case BoundaryType::kInflow:
      return FaceKind::kInflow;
    case BoundaryType::kOutflow:
      break;
  }
  return FaceKind::kOutflow;
}

BoundaryStencil stencil_for(const BoundaryFace& face, int p, const Layout& layout, const Walk& walk,
                            const Centres& centres, const MetricArrays& metrics) {
  const int dimensions = layout.dimensions();
  const int m = face.side.axis;
  const Extent& extent = layout.cells[p];
  const Position here{layout.patches[p].block, face.cell};
  BoundaryStencil s;
  s.axis = m;
  s.outward = face.side.outward();
  s.cell = layout.slot(p, face.cell);
  s.ghost = s.cell + s.outward * extent.stride[m];
  s.inner = layout.topology.blocks[here.block][m] > 1 ? 2 * s.cell - s.ghost : s.cell;
  s.three_deep = layout.topology.blocks[here.block][m] > 2;
  s.face = std::max(s.cell, s.ghost);

  std::fill_n(s.minus, 2, s.cell);
  std::fill_n(s.plus, 2, s.cell);
  if (face.boundary == kAxisFace) return s;

  Vec3 area{};
  for (int a = 0; a < dimensions; ++a) area[a] = s.outward * metrics.area[layout.at(s.face, m * dimensions + a)];
  s.size = norm(area);
  for (int a = 0; a < 3; ++a) s.normal[a] = area[a] / s.size;

  std::array<Vec3, 2> along{Vec3{}, Vec3{0, 0, 1}};
  for (int t = 0; t < dimensions - 1; ++t) {
    const int n = (m + t + 1) % dimensions;
    s.minus[t] = walk.step(here, {n, false}) ? s.cell - extent.stride[n] : s.cell;
    s.plus[t] = walk.step(here, {n, true}) ? s.cell + extent.stride[n] : s.cell;
    const bool alone = s.minus[t] == s.plus[t];
    along[t] = alone ? centres[s.cell + extent.stride[n]] - centres[s.cell] : centres[s.plus[t]] - centres[s.minus[t]];
  }
  const Vec3 coefficients = decompose_area(area, 0.5 * (centres[s.ghost] - centres[s.cell]), along);
  s.conductance = coefficients[0];
  s.cross[0] = coefficients[1];
  s.cross[1] = coefficients[2];
  return s;
}

// The surface gradient of each face, and from it the curvature: sum dual x (difference of normals)
void add_surface_gradients(BoundaryGeometry& boundary, const Layout& layout, const Centres& centres) {
  // Each face's normal and boundary number are kept in its ghost's slot, where the neighbouring patch finds them.
  std::vector<double> marks(layout.at(0, 4));
  for (std::size_t n = 0; n < boundary.stencils.size(); ++n) {
    const BoundaryStencil& s = boundary.stencils[n];
    for (int a = 0; a < 4; ++a) marks[layout.at(s.ghost, a)] = a < 3 ? s.normal[a] : boundary.sites[n].face.boundary;
  }
  const HaloPlan plan(layout, kBoundaryEdges);
  for (int a = 0; a < 4; ++a) plan.exchange_on_host(&marks[layout.at(0, a)], layout.ranks);
  for (const auto& [slot, motion] : plan.moved) {
    const Vec3 turned =
        plan.motions[motion].rotation * Vec3{marks[slot], marks[layout.at(slot, 1)], marks[layout.at(slot, 2)]};
    for (int a = 0; a < 3; ++a) marks[layout.at(slot, a)] = turned[a];
  }

  for (BoundaryStencil& s : boundary.stencils) {
    const int out = s.ghost - s.cell;
    const auto mark = [&](int cell, int a) { return marks[layout.at(cell + out, a)]; };
    const auto normal_beside = [&](int cell) { return Vec3{mark(cell, 0), mark(cell, 1), mark(cell, 2)}; };
    const auto stencil = [&](bool same_boundary) {
      const auto if_smooth = [&](int cell) {
        const bool foreign = same_boundary && mark(cell, 3) != mark(s.cell, 3);
        return !foreign && dot(normal_beside(cell), normal_of(s)) > kCornerCosine ? cell : s.cell;
      };
      SurfaceStencil result{{if_smooth(s.minus[0]), if_smooth(s.minus[1])},
                            {if_smooth(s.plus[0]), if_smooth(s.plus[1])}};
      std::array<Vec3, 2> along{};
      for (int t = 0; t < 2; ++t) {
        const int plus = result.plus[t];
        const int minus = result.minus[t];
        along[t] = 0.5 * ((centres[plus] + centres[plus + out]) - (centres[minus] + centres[minus + out]));
      }
      for (int t = 0; t < 2; ++t) {
        if (along[t] == Vec3{}) continue;
        const Vec3 dual = along[1 - t] == Vec3{} ? along[t] : cross(along[1 - t], normal_of(s));
        for (int a = 0; a < 3; ++a) result.dual[t][a] = dual[a] / dot(dual, along[t]);
      }
      return result;
    };
    boundary.surface.push_back(stencil(true));
    const SurfaceStencil smooth = stencil(false);
    double angle = 0;
    for (int t = 0; t < 2; ++t) {
      const Vec3 turn = normal_beside(smooth.plus[t]) - normal_beside(smooth.minus[t]);
      angle = std::max(angle, norm(turn));
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) s.curvature[a][b] += smooth.dual[t][a] * turn[b];
      }
    }
    s.symmetry_plane = s.kind == FaceKind::kSlip && angle < kFlatAngle;
  }
}

// A force that acts in the cells, and not through jumps, needs the pressure's slope at a wall that it pushes on.
bool may_bear_cell_force(const Physics& physics, const Vec3& normal) {
  bool may = norm(cross(physics.rotation, normal)) > kFlatAngle * norm(physics.rotation);
  for (int a = 0; a < 3; ++a)
    may = may || (std::abs(normal[a]) > kFlatAngle && !physics.force[a].is_zero() && reads_velocity(physics.force));
  return may;
}

}  // namespace

BoundaryGeometry::BoundaryGeometry(const Case& setup, const Grid& grid, const Layout& layout, const Centres& centres,
                                   const MetricArrays& metrics) {
  const Walk walk(layout.topology);
  const int dimensions = layout.dimensions();
  for (int p = 0; p < layout.patch_count(); ++p) {
    std::vector<BoundaryFace> faces = grid.boundary_faces(p);
    std::stable_sort(faces.begin(), faces.end(), [&](const BoundaryFace& a, const BoundaryFace& b) {
      return layout.slot(p, a.cell) < layout.slot(p, b.cell);
    });
    for (const BoundaryFace& face : faces) {
      BoundaryStencil s = stencil_for(face, p, layout, walk, centres, metrics);
      s.kind = face.boundary == kAxisFace ? FaceKind::kAxis : kind_of(setup.boundaries[face.boundary].type);
      s.mirrored_pressure = s.kind != FaceKind::kOutflow && setup.scheme.wall_pressure == WallPressure::kMirrored;
      const BoundarySite site{face, layout.patches[p].block, 0.5 * (centres[s.cell] + centres[s.ghost]),
                              centres[s.cell]};
      if (stencils.empty() || stencils.back().cell != s.cell)
        first_of_cell.push_back(static_cast<int>(stencils.size()));
      BoundaryPlace& place = places.emplace_back(BoundaryPlace{{site.centre[0], site.centre[1], site.centre[2]}});
      for (int m = 0; m < dimensions; ++m) {
        for (int a = 0; a < dimensions; ++a) {
          const double* area = &metrics.area[layout.at(s.cell, m * dimensions + a)];
          place.index_gradient[m][a] =
              0.5 * (area[0] + area[layout.cells[p].stride[m]]) * metrics.inverse_volume[s.cell];
        }
      }
      stencils.push_back(s);
      sites.push_back(site);
    }
  }
  first_of_cell.push_back(static_cast<int>(stencils.size()));
  if (!setup.boundaries.empty()) add_surface_gradients(*this, layout, centres);
  for (BoundaryStencil& s : stencils) {
    if (s.symmetry_plane && !may_bear_cell_force(setup.physics, normal_of(s))) s.mirrored_pressure = true;
  }
}

}  // namespace skewflow
