#include "flow/terms/force_integrals.hpp"

#include <algorithm>
#include <cmath>

#include "case/formula_program.hpp"
#include "flow/host_fields.hpp"
#include "flow/terms/term.hpp"
#include "layout/walk.hpp"

namespace skewflow {
namespace {

constexpr int kOutflowPieces = 8;

// Gauss-Legendre points. A force that changes in time is integrated anew in each step, so it gets fewer.
std::vector<std::pair<double, double>> gauss_points(bool few) {
  if (few) return {{0.21132486540518713, 0.5}, {0.7886751345948129, 0.5}};
  return {{0.06943184420297371, 0.17392742256872692},
          {0.33000947820757187, 0.32607257743127305},
          {0.6699905217924281, 0.32607257743127305},
          {0.9305681557970262, 0.17392742256872692}};
}

kernels::ForceLine line_between(const Vec3& from, const Vec3& to, std::size_t target, const Vec3& shift = {}) {
  const Vec3 way = to - from;
  return {
      {from[0], from[1], from[2], way[0], way[1], way[2], shift[0], shift[1], shift[2]}, 1, static_cast<int>(target)};
}

}  // namespace

ForceIntegrals::ForceIntegrals(const VectorFormula& force, const Mesh& mesh, const Boundaries& boundaries)
    : force_(force),
      mesh_(mesh),
      boundaries_(boundaries),
      quadrature_(gauss_points(std::any_of(force.begin(), force.end(), std::mem_fn(&Formula::depends_on_time)))) {
  for (int a = 0; a < mesh.dimensions; ++a) {
    if (force[a].depends_on_space()) varying_.push_back(a);
  }
  const bool is_curved = mesh.with_metrics([](const auto& g) { return std::decay_t<decltype(g)>::kSkewed; });
  for (int m = 0; m < mesh.dimensions; ++m)
    inner_programs_[m] = line_program(false, is_curved ? std::nullopt : std::optional(m));
  shifted_program_ = line_program(true, std::nullopt);

  const Centres centres(mesh.grid, mesh.layout);
  centres_ = to_device<double>(mesh, centres);
  rim_lines_ = to_device<kernels::ForceLine>("rim lines", rim_lines(centres));
  std::vector<kernels::ForceLine> lines;
  for (const auto [index, opening] : boundaries.outflows.faces) {
    const BoundarySite& site = mesh.boundary.sites[index];
    const Vec3& start = boundaries.outflows.opening_points[opening];
    lines.push_back(line_between(start, site.centre, lines.size()));
    lines.push_back(line_between(start, site.cell_centre, lines.size()));
    lines.push_back(line_between(site.cell_centre, site.centre, lines.size()));
  }
  outflow_lines_ = to_device<kernels::ForceLine>("outflow lines", lines);
  outflow_integrals_ = new_array<Real>("outflow integrals", lines.size());
}

// sum weight way . force(start + place way)
Program ForceIntegrals::line_program(bool is_shifted, std::optional<int> only_component) const {
  ProgramBuilder b(is_shifted ? kernels::kLineInputs : kernels::kLineShift);
  ProgramBuilder::Node integral = b.constant(0);
  for (const auto& [place, weight] : quadrature_) {
    std::array<ProgramBuilder::Node, 3> point{};
    for (int a = 0; a < 3; ++a) {
      point[a] = ProgramBuilder::input(kernels::kLineStart + a);
      if (only_component.value_or(a) != a) continue;
      point[a] = b.add(point[a], b.multiply(b.constant(place), ProgramBuilder::input(kernels::kLineWay + a)));
      if (is_shifted && place > 0.5) point[a] = b.subtract(point[a], ProgramBuilder::input(kernels::kLineShift + a));
    }
    ProgramBuilder::Node along = b.constant(0);
    for (const int a : varying_) {
      if (only_component.value_or(a) != a) continue;
      along = b.add(along, b.multiply(ProgramBuilder::input(kernels::kLineWay + a), b.formula(force_[a], point)));
    }
    integral = b.add(integral, b.multiply(b.constant(weight), along));
  }
  return to_device<Instruction>("force program", b.program(integral));
}

// At a boundary the line ends on the face, and counts twice.
std::vector<kernels::ForceLine> ForceIntegrals::rim_lines(const Centres& centres) const {
  const Layout& layout = mesh_.layout;
  const Walk walk(layout.topology);
  std::vector<kernels::ForceLine> lines;
  layout.for_each_rim_cell([&](int p, const Index3& cell, Side side) {
    const Vec3 own = centres[layout.slot(p, cell)];
    const Vec3 other = centres[layout.slot(p, beyond(cell, side))];
    const std::size_t face = layout.at(layout.slot(p, face_index(cell, side)), side.axis);
    const std::optional<Position> next = walk.step({layout.patches[p].block, cell}, side);
    // A force has a sector's symmetry, and so holds beyond its sides too.
    const Vec3 shift = next && !next->motion.turns() ? next->motion.shift : Vec3{};
    lines.push_back(next ? line_between(own, other, face, shift) : line_between(own, 0.5 * (own + other), face));
    lines.back().factor = static_cast<float>(side.outward() * (next ? 1 : 2));
  });
  return lines;
}

double ForceIntegrals::across_faces(double time, const Vec3& uniform, const Vectors& jumps) const {
  PendingMax squares =
      kernels::integrate_lines(rim_lines_, shifted_program_, time, 1, to_triple(uniform), flattened(jumps));
  with_dimensions(mesh_.dimensions, [&](auto d) {
    kernels::InnerJumps<d.value> inner{{}, time, centres_, to_triple(uniform), jumps};
    std::copy_n(inner_programs_.begin(), d.value, inner.programs);
    squares += kernels::integrate_inner_jumps(mesh_.layout.cells, inner);
  });
  const double largest = varying_.empty() ? 0 : std::sqrt(mesh_.ranks.max(squares[0]));
  if (!std::isfinite(largest)) refuse(time);
  return largest;
}

void ForceIntegrals::refuse(double time) const {
  const Layout& layout = mesh_.layout;
  const Centres centres(mesh_.grid, layout);
  const auto evaluate_along = [&](const kernels::ForceLine& line) {
    const auto input = [&](int first) {
      return Vec3{line.inputs[first - 1], line.inputs[first], line.inputs[first + 1]};
    };
    for (const auto& [place, weight] : quadrature_) {
      const Vec3 shift = place > 0.5 ? input(kernels::kLineShift) : Vec3{};
      for (const int a : varying_)
        force_[a](input(kernels::kLineStart) + place * input(kernels::kLineWay) - shift, time);
    }
  };
  refuse_formula(mesh_.ranks, force_[varying_[0]], time, [&] {
    layout.for_each_cell([&](int p, const Index3& cell, int slot) {
      for (int m = 0; m < mesh_.dimensions; ++m) {
        if (cell[m] > layout.patches[p].cells.lo[m])
          evaluate_along(line_between(centres[slot - layout.cells[p].stride[m]], centres[slot], 0));
      }
    });
    for (const kernels::ForceLine& line : rim_lines(centres)) evaluate_along(line);
  });
}

void ForceIntegrals::along_outflows(double time, const Vec3& uniform, double tolerance, const Scalars& pressure) const {
  const Outflows& outflows = boundaries_.outflows;
  if (outflows.opening_points.empty()) return;
  kernels::integrate_lines(outflow_lines_, shifted_program_, time, kOutflowPieces, {}, outflow_integrals_);
  kernels::mark_circulation(outflow_integrals_, tolerance, pressure);
  kernels::keep_gradients(outflows.openings.group_of, outflows.openings.of(pressure), outflow_integrals_,
                          outflows.indices, boundaries_.faces.places, to_triple(uniform), pressure);
  outflows.centre(pressure);
}

}  // namespace skewflow
