#include "flow/integrators/midpoint/mean_stresses.hpp"

#include <algorithm>
#include <cmath>

namespace skewflow {

using kernels::kStressPressure;
using kernels::kStressTotals;

MeanStresses::MeanStresses(const Flow& flow) : flow_(flow) {
  const Mesh& mesh = flow.mesh;
  if (!flow.boundaries.any) return;
  for (const Array<int>& faces : flow.boundaries.faces_of) {
    shapes_.push_back(
        over_ranks(mesh.ranks, kernels::sum_stresses(flow.boundaries.faces, faces, flow.state.velocity().values.next, 0,
                                                     {}, 1, to_triple(mesh.centroid))));
  }
  reaches_.resize(shapes_.size());
  for (std::size_t n = 0; n < mesh.boundary.sites.size(); ++n) {
    const BoundarySite& site = mesh.boundary.sites[n];
    if (site.face.boundary < 0) continue;
    const Vec3 arm = site.centre - mesh.centroid;
    reaches_[site.face.boundary] += mesh.boundary.stencils[n].size * dot(arm, arm);
  }
  mesh.ranks.sum(reaches_.data(), reaches_.size());
  for (std::size_t b = 0; b < reaches_.size(); ++b) reaches_[b] = std::sqrt(reaches_[b] / shapes_[b][kStressPressure]);
}

MeanStresses::Sums MeanStresses::sum(const TransportedField& field) const {
  Sums sums;
  for (std::size_t b = 0; b < shapes_.size(); ++b) {
    sums.push_back(kernels::sum_stresses(flow_.boundaries.faces, flow_.boundaries.faces_of[b], field.values.next,
                                         field.spec.diffusivity, field.is_velocity() ? flow_.state.pressure : Scalars(),
                                         0, to_triple(flow_.mesh.centroid)));
  }
  return sums;
}

void MeanStresses::append(const Sums& sums, std::vector<double>& message) {
  for (const auto& pending : sums) {
    const kernels::StressTotals totals = pending.get();
    message.insert(message.end(), totals.value, totals.value + kStressTotals);
  }
}

MeanStresses::Stresses MeanStresses::finish(const double* sums) const {
  double push = 0;
  double whole_area = 0;
  for (std::size_t b = 0; b < shapes_.size(); ++b) {
    push += sums[b * kStressTotals + kStressPressure];
    whole_area += shapes_[b][kStressPressure];
  }
  Stresses stresses(shapes_.size());
  for (std::size_t b = 0; b < shapes_.size(); ++b) {
    const double area = shapes_[b][kStressPressure];
    for (int n = 0; area > 0 && n < kStressPressure; ++n) {
      const double load = sums[b * kStressTotals + n] - push / whole_area * shapes_[b][n];
      stresses[b][n] = load / (n < kernels::kStressMoment ? area : area * reaches_[b]);
    }
  }
  return stresses;
}

double MeanStresses::scale(const TransportedField& field, const Stresses& stresses, double size,
                           double negligible) const {
  const double possible = size * (field.spec.diffusivity / flow_.scales.length + (field.is_velocity() ? size : 0));
  return std::max(largest_distance(stresses, Stresses(stresses.size())), negligible * possible);
}

double MeanStresses::largest_distance(const Stresses& a, const Stresses& b) {
  double largest = 0;
  for (std::size_t boundary = 0; boundary < a.size(); ++boundary) {
    double squares = 0;
    for (int n = 0; n < kStressPressure; ++n) squares += std::pow(a[boundary][n] - b[boundary][n], 2);
    largest = std::max(largest, std::sqrt(squares));
  }
  return largest;
}

}  // namespace skewflow
