#include "layout/extrusion.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/plane_metric.hpp"

namespace skewflow {
namespace {

constexpr double kTolerance = 1e-10;  // thin cells lose some digits of the nodes
constexpr int kAlignment = 16;

class Extruder {
 public:
  Extruder(const Layout& layout, const MetricArrays& metrics) : layout_(layout), metrics_(metrics) {
    result.shift.resize(layout.lines);
    result.depth.resize(layout.lines, 1.0);
    result.inverse_gap.resize(layout.lines);
    for (const Extent& e : layout.cells.boxes()) {
      const int first_slot = e.origin - e.stride[1] - kAlignment;  // before the first ghost that has metrics
      for (int k = -1; k <= e.size[2]; ++k) result.shift[e.line[2] + k] = first_slot + k * e.stride[2] - result.columns;
      result.columns += (e.stride[2] + 2 * kAlignment) / kAlignment * kAlignment;
    }
    result.plane.resize(static_cast<std::size_t>(result.columns) * kPlaneMetrics);
    for (const Extent& e : layout.cells.boxes()) take_first_plane(e);
  }

  bool fits() {
    for (int m = 0; m < 3 && fits_; ++m) {
      layout_.for_each_face(m, [&](int p, const Index3& face, int slot) {
        const int line = layout_.line(p, 2, face[2]);
        m == 2 ? check_base(slot, line, layout_.cells[p].stride[2])
               : check_side(slot, line, m, layout_.cells[p].stride[m]);
      });
    }
    if (!fits_) return false;
    layout_.for_each_cell([&](int p, const Index3& cell, int slot) {
      const int line = layout_.line(p, 2, cell[2]);
      check(metrics_.inverse_volume[slot], plane(slot, line, kPlaneInverseBase) / result.depth[line]);
    });
    return fits_;
  }

  ExtrudedPlane result;

 private:
  double area(int slot, int m, int a) const { return metrics_.area[layout_.at(slot, 3 * m + a)]; }
  double weight(int slot, int m) const { return metrics_.weight[layout_.at(slot, m)]; }
  double conductance(int slot, int m) const { return metrics_.conductance[layout_.at(slot, m)]; }
  double cross(int slot, int m, int t) const { return metrics_.cross[layout_.at(slot, 2 * m + t)]; }
  double& plane(int slot, int line, int which) {
    return result.plane[slot - result.shift[line] + static_cast<std::size_t>(which) * result.columns];
  }

  void take_first_plane(const Extent& e) {
    const int line = e.line[2];
    const double base = std::abs(area(e.origin, 2, 2));
    for (int k = -1; k <= e.size[2]; ++k) {
      result.depth[line + k] = base / weight(e.origin + k * e.stride[2], 2);
      result.inverse_gap[line + k] = conductance(e.origin + k * e.stride[2], 2) / base;
    }
    const double depth = result.depth[line];
    for_each_index({{-1, -1, 0}, {e.size[0] + 1, e.size[1] + 1, 1}}, [&](const Index3& cell) {
      const int slot = e.origin + cell[0] + cell[1] * e.stride[1];
      plane(slot, line, kPlaneBase) = area(slot, 2, 2);
      plane(slot, line, kPlaneInverseBase) = metrics_.inverse_volume[slot] * depth;
      for (int m = 0; m < 2; ++m) {
        for (int a = 0; a < 2; ++a) plane(slot, line, kPlaneAreas + 2 * m + a) = area(slot, m, a) / depth;
        plane(slot, line, kPlaneWeights + m) = weight(slot, m) / depth;
        plane(slot, line, kPlaneConductances + m) = conductance(slot, m) / depth;
        plane(slot, line, kPlaneCrosses + m) = cross(slot, m, m) / depth;
      }
    });
  }

  void check(double value, double expected, double scale = 0) {
    fits_ = fits_ && std::abs(value - expected) <= kTolerance * std::max(std::abs(expected), scale);
  }

  void check_side(int slot, int line, int m, int stride) {
    const auto deepened = [&](int at, int which) { return plane(at, line, which) * result.depth[line]; };
    const double size = std::abs(area(slot, m, 0)) + std::abs(area(slot, m, 1));
    for (int a = 0; a < 3; ++a) check(area(slot, m, a), a == 2 ? 0 : deepened(slot, kPlaneAreas + 2 * m + a), size);
    for (const int at : {slot - stride, slot}) check(weight(at, m), deepened(at, kPlaneWeights + m));
    check(conductance(slot, m), deepened(slot, kPlaneConductances + m));
    for (int t = 0; t < 2; ++t)
      check(cross(slot, m, t), t == m ? deepened(slot, kPlaneCrosses + m) : 0, conductance(slot, m));
  }

  // A cross term here would stand beside the far larger conductance across a thin cell.
  void check_base(int slot, int line, int stride) {
    const double signed_base = plane(slot, line, kPlaneBase);
    const double base = std::abs(signed_base);
    for (int a = 0; a < 3; ++a) check(area(slot, 2, a), a == 2 ? signed_base : 0, base);
    for (const int below : {0, 1}) check(weight(slot - below * stride, 2), base / result.depth[line - below]);
    check(conductance(slot, 2), base * result.inverse_gap[line]);
    for (int t = 0; t < 2; ++t) check(cross(slot, 2, t), 0, std::max(conductance(slot, 2), conductance(slot, t)));
  }

  const Layout& layout_;
  const MetricArrays& metrics_;
  bool fits_ = true;
};

}  // namespace

std::optional<ExtrudedPlane> find_extrusion(const Layout& layout, const MetricArrays& metrics) {
  if (layout.dimensions() == 2) return std::nullopt;
  Extruder extruder(layout, metrics);
  if (layout.ranks.max(extruder.fits() ? 0.0 : 1.0) > 0) return std::nullopt;
  return std::move(extruder.result);
}

}  // namespace skewflow
