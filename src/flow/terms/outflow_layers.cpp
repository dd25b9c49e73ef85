#include "flow/terms/outflow_layers.hpp"

#include <algorithm>

#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

struct Layer {
  int opening = 0;
  double height = 0;
  bool operator<(const Layer& other) const {
    return std::pair(opening, height) < std::pair(other.opening, other.height);
  }
};

}  // namespace

OutflowLayers::OutflowLayers(const TermContext& context, const Vec3& direction)
    : outflows_(context.boundaries.outflows) {
  context.boundaries.outflows.find_openings();
  std::vector<Layer> own;
  std::vector<int> slots;
  std::vector<double> face_rise;
  for (const auto [index, opening] : outflows_.faces) {
    const BoundarySite& site = context.mesh.boundary.sites[index];
    own.push_back({opening, dot(direction, site.cell_centre)});
    slots.push_back(context.mesh.boundary.stencils[index].cell);
    face_rise.push_back(dot(direction, site.centre - site.cell_centre));
  }
  std::vector<Layer> layers = gather_values(own, context.mesh.ranks);
  std::sort(layers.begin(), layers.end());
  const double round_off = 1e-11 * norm(direction) * context.scales.length;
  const auto same = [&](const Layer& a, const Layer& b) {
    return a.opening == b.opening && b.height - a.height <= round_off;
  };
  layers.erase(std::unique(layers.begin(), layers.end(), same), layers.end());
  std::vector<int> layer_of(own.size());
  for (std::size_t n = 0; n < own.size(); ++n)
    layer_of[n] = static_cast<int>(std::upper_bound(layers.begin(), layers.end(), own[n]) - layers.begin()) - 1;
  std::vector<double> layer_rise(layers.size());
  for (std::size_t n = 1; n < layers.size(); ++n)
    layer_rise[n] = layers[n].opening == layers[n - 1].opening ? layers[n].height - layers[n - 1].height : 0;

  layers_ = GroupMeans(layer_of, outflows_.areas(), static_cast<int>(layers.size()), context.mesh.ranks);
  cells = to_device<int>("outflow cells", slots);
  face_rise_ = to_device<Real>("rise to the faces", face_rise);
  layer_rise_ = to_device<double>("rise of the layers", layer_rise);
  layer_pressure_ = new_array<double>("pressure of the layers", layers.size());
}

void OutflowLayers::integrate(const Scalars& on_faces) const {
  const Array<double>& means = layers_.of(on_faces);
  kernels::integrate_layers(layer_rise_, means, layer_pressure_);
  kernels::layers_to_faces(layers_.group_of, face_rise_, means, layer_pressure_, on_faces);
  outflows_.centre(on_faces);
}

}  // namespace skewflow
