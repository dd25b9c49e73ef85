// The diffusion that the cross terms of irregular faces carry.
#pragma once

#include "kernels/implicit_operator.hpp"
#include "kernels/irregular_face.hpp"

namespace skewflow::kernels {

// The faces are sorted by cell, and a cell's first adds them all. Returns the dissipation.
inline PendingSum add_irregular_fluxes(const Array<IrregularFace>& faces, const TimeLevels& field,
                                       const DiffusedState& diffused, const Diffusivity& diffusivity,
                                       const Vectors& source) {
  const int count = static_cast<int>(faces.size());
  const int components = static_cast<int>(field.next.extent(1));
  const bool has_eddies = diffusivity.eddy.size() > 0;
  return reduce_items<Totals<1>>(
      {"irregular fluxes", sizeof(IrregularFace) + 256}, count, KOKKOS_LAMBDA(int first) {
        Totals<1> dissipation;
        const int cell = faces(first).cell;
        if (first > 0 && faces(first - 1).cell == cell) return dissipation;
        for (int n = first; n < count && faces(n).cell == cell; ++n) {
          const IrregularFace& f = faces(n);
          const Real eddies = has_eddies ? 0.5F * (diffusivity.eddy(cell) + diffusivity.eddy(f.next)) : 0;
          for (int a = 0; a < components; ++a) {
            Real flux = 0;
            for (int t = 0; t < 4; ++t) flux += f.cross[t / 2] * (diffused(f.plus[t], a) - diffused(f.minus[t], a));
            flux *= diffusivity.molecular + diffusivity.eddy_share * eddies;
            source(cell, a) += flux;
            dissipation[0] += 0.5 * flux * (field(f.next, a) - field(cell, a));
          }
        }
        return dissipation;
      });
}

}  // namespace skewflow::kernels
