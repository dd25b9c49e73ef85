#include "layout/boundary_geometry.hpp"

#include <algorithm>
#include <utility>

#include "layout/halo_plan.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

constexpr double kCornerCosine = 0.8;  // neighbouring faces that turn more sharply meet in a corner, not a curve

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
  s.face = std::max(s.cell, s.ghost);

  Vec3 area{};
  for (int a = 0; a < dimensions; ++a) area[a] = s.outward * metrics.area[layout.at(s.face, m * dimensions + a)];
  s.size = norm(area);
  for (int a = 0; a < 3; ++a) s.normal[a] = area[a] / s.size;

  std::array<Vec3, 2> along{Vec3{}, Vec3{0, 0, 1}};
  s.minus[1] = s.plus[1] = s.cell;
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

// curvature = sum over both surface directions of (dual vector) x (difference of normals)
void add_curvature(std::vector<BoundaryStencil>& stencils, const Layout& layout, const Centres& centres) {
  std::vector<double> normals(layout.at(0, 3));  // kept in the ghosts' slots, where the neighbouring patch finds them
  const HaloPlan plan(layout, kBoundaryEdges);
  for (int a = 0; a < 3; ++a) {
    for (const BoundaryStencil& s : stencils) normals[layout.at(s.ghost, a)] = s.normal[a];
    plan.exchange_on_host(&normals[layout.at(0, a)], layout.ranks);
  }
  for (BoundaryStencil& s : stencils) {
    const int out = s.ghost - s.cell;
    const auto normal_beside = [&](int cell) {
      return Vec3{normals[cell + out], normals[layout.at(cell + out, 1)], normals[layout.at(cell + out, 2)]};
    };
    const auto if_smooth = [&](int cell) {
      return dot(normal_beside(cell), normal_of(s)) > kCornerCosine ? cell : s.cell;
    };
    std::array<Vec3, 2> along{};
    std::array<Vec3, 2> turn{};
    for (int t = 0; t < 2; ++t) {
      const int plus = if_smooth(s.plus[t]);
      const int minus = if_smooth(s.minus[t]);
      along[t] = 0.5 * ((centres[plus] + centres[plus + out]) - (centres[minus] + centres[minus + out]));
      turn[t] = normal_beside(plus) - normal_beside(minus);
    }
    for (int t = 0; t < 2; ++t) {
      if (along[t] == Vec3{}) continue;
      const Vec3 dual = along[1 - t] == Vec3{} ? along[t] : cross(along[1 - t], normal_of(s));
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) s.curvature[a][b] += dual[a] * turn[t][b] / dot(dual, along[t]);
      }
    }
  }
}

}  // namespace

BoundaryGeometry::BoundaryGeometry(const std::vector<Boundary>& boundaries, const Grid& grid, const Layout& layout,
                                   const Centres& centres, const MetricArrays& metrics) {
  const Walk walk(layout.topology);
  const int dimensions = layout.dimensions();
  for (int p = 0; p < layout.patch_count(); ++p) {
    std::vector<BoundaryFace> faces = grid.boundary_faces(p);
    std::stable_sort(faces.begin(), faces.end(), [&](const BoundaryFace& a, const BoundaryFace& b) {
      return layout.slot(p, a.cell) < layout.slot(p, b.cell);
    });
    for (const BoundaryFace& face : faces) {
      BoundaryStencil s = stencil_for(face, p, layout, walk, centres, metrics);
      s.kind = kind_of(boundaries[face.boundary].type);
      s.fixed_temperature = boundaries[face.boundary].temperature.has_value();
      BoundarySite site{face, layout.patches[p].block, 0.5 * (centres[s.cell] + centres[s.ghost])};
      if (stencils.empty() || stencils.back().cell != s.cell)
        first_of_cell.push_back(static_cast<int>(stencils.size()));
      for (int m = 0; m < dimensions; ++m) {
        for (int a = 0; a < dimensions; ++a) {
          const double* area = &metrics.area[layout.at(s.cell, m * dimensions + a)];
          site.index_gradient[m][a] =
              0.5 * (area[0] + area[layout.cells[p].stride[m]]) * metrics.inverse_volume[s.cell];
        }
      }
      stencils.push_back(s);
      sites.push_back(site);
    }
  }
  first_of_cell.push_back(static_cast<int>(stencils.size()));
  if (!boundaries.empty()) add_curvature(stencils, layout, centres);
}

}  // namespace skewflow
