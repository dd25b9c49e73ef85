// The second pass of the stabiliser: from the weighted second differences of the pressure in the cells to the faces.
#pragma once

#include "flow/boundaries/boundaries.hpp"
#include "kernels/interpolation.hpp"

namespace skewflow {

class Stabiliser {
 public:
  Stabiliser(const Mesh& mesh, const Boundaries& boundaries)  // collective
      : second_differences(mesh.vectors("second differences")),
        mesh_(mesh),
        boundaries_(boundaries),
        halo_(mesh.layout, kFaceGhosts | kAlongNormal, mesh.direct_mpi) {}

  void add_to(const Vectors& flux) {
    halo_.exchange(second_differences);
    kernels::reflect_ghosts(boundaries_.faces, 1, -1, second_differences);
    with_dimensions(mesh_.dimensions,
                    [&](auto d) { kernels::add_stabiliser<d.value>(mesh_.layout.cells, second_differences, flux); });
  }

  const Vectors second_differences;  // the first pass fills them

 private:
  const Mesh& mesh_;
  const Boundaries& boundaries_;
  Halo halo_;
};

}  // namespace skewflow
