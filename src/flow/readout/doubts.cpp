#include "flow/readout/doubts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/monitor.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

constexpr double kLargestGrowth = 3;  // in width, from a cell to the next

// The scheme's own loss of energy is in doubt if it exceeds a share of the viscous loss and a share of the energy.
// The pressure on closed walls is far more sensitive to it than the energy is.
constexpr double kShareOfEnergy = 0.03;
constexpr double kShareOfEnergyAtWalls = 0.002;

std::optional<Warning> abrupt_growth(const Mesh& mesh) {
  struct Place {
    double growth = 0;
    int block = 0;
    Index3 cell{};
  } worst;
  const Layout& layout = mesh.layout;
  std::vector<double> weights = mesh.cell_weights();            // area over width
  for (const BoundaryStencil& face : mesh.boundary.stencils) {  // at an axis it is the area that grows
    for (const int slot : {face.cell, face.ghost}) {
      if (face.kind == FaceKind::kAxis) weights[layout.at(slot, face.axis)] = weights[layout.at(face.inner, face.axis)];
    }
  }
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    for (int m = 0; m < mesh.dimensions; ++m) {
      const int stride = layout.cells[p].stride[m];
      const double wider = std::min(weights[layout.at(slot - stride, m)], weights[layout.at(slot + stride, m)]);
      const double growth = weights[layout.at(slot, m)] / wider;
      if (growth > worst.growth) worst = {growth, layout.patches[p].block, cell};
    }
  });
  for (const Place& place : gather_values(std::vector{worst}, mesh.ranks))
    worst = place.growth >= worst.growth ? place : worst;
  if (worst.growth <= kLargestGrowth * (1 + 1e-9)) return std::nullopt;
  return Warning{"growth",
                 fmt::format("{} is {:.1f} times thinner than its neighbour. The scheme loses its accuracy where "
                             "cells grow so abruptly; stretch less, or use more cells",
                             mesh.grid.describe(worst.block, worst.cell), worst.growth)};
}

// Seven digits must hold the differences across the thinnest cell, and those of a scalar beside its mean.
void add_doubts_of_single_precision(const Flow& flow, std::vector<Warning>& warnings) {
  constexpr double kLargestAspectRatio = 300;
  constexpr double kLargestOffset = 300;  // in units of the range
  if (const double aspect_ratio = std::sqrt(flow.mesh.anisotropy); aspect_ratio > kLargestAspectRatio) {
    warnings.push_back({"thin cells", fmt::format("cells with an aspect ratio of {:.0f} are too thin for single "
                                                  "precision; use a build in double precision",
                                                  aspect_ratio)});
  }
  for (const TransportedField& field : flow.state.fields) {
    if (field.is_velocity() || field.scale == 0 || std::abs(field.mean) <= kLargestOffset * field.scale) continue;
    warnings.push_back({"offset of " + field.spec.name,
                        fmt::format("the {} varies too little about its mean of {:g} for single precision; count it "
                                    "from that mean",
                                    field.spec.name, field.mean)});
  }
}

}  // namespace

Doubts::Doubts(Flow& flow)
    : flow_(flow),
      about_grid_(abrupt_growth(flow.mesh)),
      drift_(flow),
      has_closed_walls_(flow.mesh.any_face([](const BoundaryStencil& face) { return face.kind == FaceKind::kWall; }) &&
                        !flow.boundaries.has_outflow) {}

// The first step is left out: it takes up whatever the initial fields did not fit.
void Doubts::add_step() {
  const Diagnostics& now = flow_.diagnostics;
  largest_energy_ = std::max(largest_energy_, now.kinetic_energy);
  if (flow_.setup.time.steady || now.step == 1) return;
  numerical_loss_ += now.dt * now.budget.numerical_dissipation;
  viscous_loss_ += now.dt * physical_loss(now);
}

void Doubts::save_or_load(Archive& archive) {
  archive.number("numerical_loss", numerical_loss_);
  archive.number("viscous_loss", viscous_loss_);
  archive.number("largest_energy", largest_energy_);
}

// The losses are judged at the end, since those of the first steps say little about the run.
void Doubts::add_warnings(std::vector<Warning>& warnings, bool at_end) const {
  if (about_grid_) warnings.push_back(*about_grid_);
  drift_.add_warnings(warnings);
  if (kIsSingle) add_doubts_of_single_precision(flow_, warnings);
  const bool moves = largest_energy_ > std::pow(1e-6 * flow_.state.velocity().scale, 2);
  const double viscous_share = doubtful_numerical_share(flow_.setup);
  const double energy_share = has_closed_walls_ && viscous_loss_ > 0 ? kShareOfEnergyAtWalls : kShareOfEnergy;
  if (!at_end || !moves ||
      std::abs(numerical_loss_) <= std::max(viscous_share * viscous_loss_, energy_share * largest_energy_))
    return;
  warnings.push_back(
      {"energy",
       fmt::format("the scheme itself has {} {:.2g}% of the largest kinetic energy, where viscosity took {:.2g}%. The "
                   "grid or the time step may be too coarse for this flow; see whether the result changes with them",
                   numerical_loss_ > 0 ? "taken" : "added", 100 * std::abs(numerical_loss_) / largest_energy_,
                   100 * viscous_loss_ / largest_energy_)});
}

}  // namespace skewflow
