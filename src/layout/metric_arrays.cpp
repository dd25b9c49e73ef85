#include "layout/metric_arrays.hpp"

#include <algorithm>
#include <cmath>

#include "layout/halo_plan.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

constexpr double kRoundOff = 1e-12;

double two_point_conductance(const Vec3& area, const Vec3& across) {
  return dot(area, area) / std::max(dot(area, across), 0.05 * norm(area) * norm(across));
}

Vec3 area_at(const Layout& layout, const double* area, int slot, int m) {
  Vec3 result{};
  for (int a = 0; a < layout.dimensions(); ++a) result[a] = area[layout.at(slot, m * layout.dimensions() + a)];
  return result;
}

void compute_areas_and_volumes(const Grid& grid, const Layout& layout, const MetricArrays& out) {
  const int dimensions = layout.dimensions();
  for (int p = 0; p < layout.patch_count(); ++p) {
    const CellGeometry geometry = grid.geometry(p);
    const Box& box = layout.patches[p].cells;
    for (int m = 0; m < dimensions; ++m) {
      for_each_index({box.lo, moved(box.hi, m, 1)}, [&](const Index3& face) {
        const Vec3 area = geometry.face_area(m, face);
        for (int a = 0; a < dimensions; ++a) out.area[layout.at(layout.slot(p, face), m * dimensions + a)] = area[a];
      });
    }
    for_each_index(box, [&](const Index3& cell) {
      const int slot = layout.slot(p, cell);
      out.inverse_volume[slot] = 1 / geometry.volume(cell);
      for (int m = 0; m < dimensions; ++m) {
        const int above = slot + layout.cells[p].stride[m];
        const Vec3 mean = 0.5 * (area_at(layout, out.area, slot, m) + area_at(layout, out.area, above, m));
        out.weight[layout.at(slot, m)] = dot(mean, mean) * out.inverse_volume[slot];
      }
    });
  }
  HaloPlan(layout, kFaceGhosts | kMirrored | kAlongNormal).exchange_on_host(out.weight, layout.ranks);
}

// None on a boundary, or between a cell and itself; no cross terms beside an irregular edge.
enum class FaceStencil { kNone, kTwoPoint, kFull };

FaceStencil stencil_of(const Walk& walk, const Topology& topology, int block, const Index3& face, int m) {
  const Index3& size = topology.blocks[block];
  const bool high = face[m] == size[m];
  const Position cell{block, moved(face, m, high ? -1 : 0)};
  const Side side{m, high};
  const bool on_block_side = high || face[m] == 0;
  if (on_block_side && walk.step(cell, side).value_or(cell).same_cell(cell)) return FaceStencil::kNone;
  for (int t = 1; t < topology.dimensions; ++t) {
    const int n = (m + t) % topology.dimensions;
    if (!on_block_side && face[n] > 0 && face[n] < size[n] - 1) continue;
    if (walk.edge(cell, side, {n, false}) == Edge::kIrregular || walk.edge(cell, side, {n, true}) == Edge::kIrregular) {
      return FaceStencil::kTwoPoint;
    }
  }
  return FaceStencil::kFull;
}

}  // namespace

Centres::Centres(const Grid& grid, const Layout& layout) {
  for (std::vector<double>& coordinate : x_) coordinate.resize(layout.slots);
  const auto set = [&](int slot, const Vec3& point) {
    for (int a = 0; a < 3; ++a) x_[a][slot] = point[a];
  };
  for (int p = 0; p < layout.patch_count(); ++p) {
    const CellGeometry geometry = grid.geometry(p);
    for_each_index(layout.patches[p].cells,
                   [&](const Index3& cell) { set(layout.slot(p, cell), geometry.centre(cell)); });
    for (const BoundaryFace& face : grid.boundary_faces(p)) {
      const int m = face.side.axis;
      const Vec3 middle = geometry.face_centre(m, moved(face.cell, m, face.side.high ? 1 : 0));
      set(layout.slot(p, moved(face.cell, m, face.side.outward())), 2 * middle - geometry.centre(face.cell));
    }
  }
  const HaloPlan plan(layout, kFaceGhosts | kEdgeGhosts | kBoundaryEdges);
  for (std::vector<double>& coordinate : x_) plan.exchange_on_host(coordinate.data(), layout.ranks);
  for (const HaloPlan::Shift& shift : plan.shifts) set(shift.slot, (*this)[shift.slot] + shift.by);
}

Vec3 decompose_area(const Vec3& area, const Vec3& across, const std::array<Vec3, 2>& along) {
  const Vec3 normal = cross(along[0], along[1]);
  const double determinant = dot(across, normal);
  const double conductance = dot(area, normal) / determinant;
  const double two_point = two_point_conductance(area, across);
  if (!(conductance > 0.1 * two_point && conductance < 10 * two_point)) return {two_point, 0, 0};
  return {conductance, dot(area, cross(along[1], across)) / determinant,
          dot(area, cross(across, along[0])) / determinant};
}

bool compute_metrics(const Grid& grid, const Layout& layout, const Centres& centres, const MetricArrays& out) {
  compute_areas_and_volumes(grid, layout, out);

  const int dimensions = layout.dimensions();
  const Walk walk(layout.topology);
  bool skewed = false;
  for (int m = 0; m < dimensions; ++m) {
    layout.for_each_face(m, [&](int p, const Index3& face, int slot) {
      const FaceStencil stencil = stencil_of(walk, layout.topology, layout.patches[p].block, face, m);
      if (stencil == FaceStencil::kNone) return;
      const int left = slot - layout.cells[p].stride[m];
      const Vec3 area = area_at(layout, out.area, slot, m);
      const Vec3 across = centres[slot] - centres[left];
      if (stencil == FaceStencil::kTwoPoint) {
        out.conductance[layout.at(slot, m)] = two_point_conductance(area, across);
        return;
      }
      std::array<Vec3, 2> along{Vec3{}, Vec3{0, 0, 1}};
      for (int t = 0; t < dimensions - 1; ++t) {
        const int stride = layout.cells[p].stride[(m + t + 1) % dimensions];
        along[t] =
            (centres[slot + stride] - centres[slot - stride]) + (centres[left + stride] - centres[left - stride]);
      }
      const Vec3 coefficients = decompose_area(area, across, along);
      out.conductance[layout.at(slot, m)] = coefficients[0];
      for (int t = 0; t < dimensions - 1; ++t) {
        out.cross[layout.at(slot, m * (dimensions - 1) + t)] = coefficients[t + 1];
        skewed = skewed || std::abs(coefficients[t + 1]) * norm(along[t]) > kRoundOff * norm(area);
      }
    });
  }
  if (layout.ranks.max(skewed ? 1.0 : 0.0) > 0) return true;
  std::fill_n(out.cross, layout.at(0, dimensions * (dimensions - 1)), 0.0);
  return false;
}

RectilinearLines rectilinear_lines(const Layout& layout, const Centres& centres, const MetricArrays& metrics) {
  if (layout.topology.blocks.size() > 1) return {};
  const int dimensions = layout.dimensions();
  RectilinearLines lines{std::vector<double>(layout.lines, 1.0), std::vector<double>(layout.lines)};
  for (int p = 0; p < layout.patch_count(); ++p) {
    const Extent& e = layout.cells[p];
    for (int m = 0; m < dimensions; ++m) {
      double* width = &lines.width[e.line[m]];
      const auto gap = [&](int i) {
        return centres[e.origin + i * e.stride[m]][m] - centres[e.origin + (i - 1) * e.stride[m]][m];
      };
      for (int i = 0; i <= e.size[m]; ++i) {
        const int slot = e.origin + i * e.stride[m];
        if (i < e.size[m]) width[i] = 1 / (metrics.inverse_volume[slot] * area_at(layout, metrics.area, slot, m)[m]);
        lines.inverse_gap[e.line[m] + i] = metrics.conductance[layout.at(slot, m)] > 0 ? 1 / gap(i) : 0;
      }
      width[-1] = 2 * gap(0) - width[0];
      width[e.size[m]] = 2 * gap(e.size[m]) - width[e.size[m] - 1];
    }
  }

  // The lines must give back every area vector and conductance.
  bool fits = std::all_of(lines.width.begin(), lines.width.end(), [](double w) { return w > 0 && std::isfinite(w); });
  for (int m = 0; fits && m < dimensions; ++m) {
    layout.for_each_face(m, [&](int p, const Index3& face, int slot) {
      Vec3 area{};
      area[m] = 1;
      for (int n = 0; n < dimensions; ++n) area[m] *= n == m ? 1 : lines.width[layout.line(p, n, face[n])];
      const double conductance = area[m] * lines.inverse_gap[layout.line(p, m, face[m])];
      const Vec3 step = centres[slot] - centres[slot - layout.cells[p].stride[m]];
      fits = fits && norm(area_at(layout, metrics.area, slot, m) - area) <= kRoundOff * area[m] &&
             std::abs(metrics.conductance[layout.at(slot, m)] - conductance) <= kRoundOff * conductance &&
             std::abs(step[(m + 1) % 3]) + std::abs(step[(m + 2) % 3]) <= kRoundOff * step[m];
    });
  }
  return layout.ranks.max(fits ? 0.0 : 1.0) > 0 ? RectilinearLines{} : lines;
}

}  // namespace skewflow
