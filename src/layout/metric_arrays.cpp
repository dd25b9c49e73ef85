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
    for (const auto& [cell, side, boundary] : grid.boundary_faces(p)) {
      for (int a = 0; boundary == kAxisFace && a < dimensions; ++a)
        out.area[layout.at(layout.slot(p, face_index(cell, side)), side.axis * dimensions + a)] = 0;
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

bool conducts(const Walk& walk, const Topology& topology, int block, const Index3& face, int m) {
  const bool high = face[m] == topology.blocks[block][m];
  return (!high && face[m] > 0) || walk.has_other_cell_beyond({block, moved(face, m, high ? -1 : 0)}, {m, high});
}

bool is_skewed(const Vec3& coefficients, const Vec3& area, const std::array<Vec3, 2>& along) {
  return std::max(std::abs(coefficients[1]) * norm(along[0]), std::abs(coefficients[2]) * norm(along[1])) >
         kRoundOff * norm(area);
}

// Their conductances go into the arrays, and their cross terms into a list.
CrossTerms compute_irregular_faces(const Layout& layout, const Centres& centres, const MetricArrays& out) {
  const int dimensions = layout.dimensions();
  CrossTerms terms;
  for (const auto& [patch, cell, side, first_slot] : layout.irregular_sides) {
    IrregularFace& f =
        terms.irregular.emplace_back(IrregularFace{layout.slot(patch, cell), layout.slot(patch, beyond(cell, side))});
    std::fill_n(f.minus, 4, f.cell);
    std::fill_n(f.plus, 4, f.cell);
    std::array<Vec3, 2> along{Vec3{}, Vec3{0, 0, 1}};
    for (int n = 0; n < 2 * dimensions - 2; n += 2) {
      const int stride = layout.cells[patch].stride[(side.axis + 1 + n / 2) % dimensions];
      f.minus[n] -= stride;
      f.plus[n] += stride;
      f.minus[n + 1] = first_slot + n;
      f.plus[n + 1] = first_slot + n + 1;
      along[n / 2] = (centres[f.plus[n]] - centres[f.minus[n]]) + (centres[f.plus[n + 1]] - centres[f.minus[n + 1]]);
    }
    const int face = std::max(f.cell, f.next);
    const Vec3 area = side.outward() * area_at(layout, out.area, face, side.axis);
    const Vec3 coefficients = decompose_area(area, centres[f.next] - centres[f.cell], along);
    out.conductance[layout.at(face, side.axis)] = coefficients[0];
    std::copy_n(&coefficients[1], 2, f.cross);
    terms.any = terms.any || is_skewed(coefficients, area, along);
  }
  if (layout.ranks.max(terms.any ? 1.0 : 0.0) == 0) terms.irregular.clear();
  return terms;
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
      const Vec3 own = geometry.centre(face.cell);
      set(layout.slot(p, beyond(face.cell, face.side)), face.boundary == kAxisFace ? own : 2 * middle - own);
    }
  }
  const HaloPlan plan(layout, kFaceGhosts | kEdgeGhosts | kBoundaryEdges);
  for (std::vector<double>& coordinate : x_) plan.exchange_on_host(coordinate.data(), layout.ranks);
  for (const auto& [slot, motion] : plan.moved) set(slot, plan.motions[motion]((*this)[slot]));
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

CrossTerms compute_metrics(const Grid& grid, const Layout& layout, const Centres& centres, const MetricArrays& out) {
  compute_areas_and_volumes(grid, layout, out);

  const int dimensions = layout.dimensions();
  const Walk walk(layout.topology);
  CrossTerms terms = compute_irregular_faces(layout, centres, out);
  for (int m = 0; m < dimensions; ++m) {
    layout.for_each_face(m, [&](int p, const Index3& face, int slot) {
      const bool is_irregular = out.conductance[layout.at(slot, m)] > 0;
      if (is_irregular || !conducts(walk, layout.topology, layout.patches[p].block, face, m)) return;
      const int left = slot - layout.cells[p].stride[m];
      const Vec3 area = area_at(layout, out.area, slot, m);
      const Vec3 across = centres[slot] - centres[left];
      std::array<Vec3, 2> along{Vec3{}, Vec3{0, 0, 1}};
      for (int t = 0; t < dimensions - 1; ++t) {
        const int stride = layout.cells[p].stride[(m + t + 1) % dimensions];
        along[t] =
            (centres[slot + stride] - centres[slot - stride]) + (centres[left + stride] - centres[left - stride]);
      }
      const Vec3 coefficients = decompose_area(area, across, along);
      out.conductance[layout.at(slot, m)] = coefficients[0];
      for (int t = 0; t < dimensions - 1; ++t)
        out.cross[layout.at(slot, m * (dimensions - 1) + t)] = coefficients[t + 1];
      terms.any = terms.any || is_skewed(coefficients, area, along);
    });
  }
  terms.any = layout.ranks.max(terms.any ? 1.0 : 0.0) > 0;
  if (!terms.any) std::fill_n(out.cross, layout.at(0, dimensions * (dimensions - 1)), 0.0);
  return terms;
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
