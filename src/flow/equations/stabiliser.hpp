// The stabiliser in two passes: weighted second differences of the pressure in the cells, and from them the fluxes.
#pragma once

#include "flow/boundaries/boundaries.hpp"
#include "kernels/interpolation.hpp"

namespace skewflow {

class Stabiliser {
 public:
  Stabiliser(const Mesh& mesh, const Boundaries& boundaries)  // collective
      : mesh_(mesh),
        boundaries_(boundaries),
        second_differences_(mesh.vectors("second differences")),
        halo_(mesh.layout, kFaceGhosts | kAlongNormal, mesh.direct_mpi) {}

  // weigh(metrics, cells, second differences) is the first pass.
  template <class Weigh>
  void interpolate(const Vectors& velocity, const Vectors& flux, const Weigh& weigh) {
    mesh_.with_metrics([&](const auto& g) {
      halo_.write_and_exchange(second_differences_,
                               [&](const Extents& cells) { weigh(g, cells, second_differences_); });
      kernels::reflect_ghosts(boundaries_.faces, 1, -1, second_differences_);
      kernels::interpolate_stabilised(g, mesh_.layout.cells, velocity, second_differences_, flux);
    });
  }

 private:
  const Mesh& mesh_;
  const Boundaries& boundaries_;
  Vectors second_differences_;
  Halo halo_;
};

}  // namespace skewflow
