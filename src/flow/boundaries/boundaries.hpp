// What all fields share at the boundaries: the faces on the device, the halos, and the pressure's ghosts.
#pragma once

#include "flow/boundaries/outflows.hpp"
#include "halo/halo.hpp"
#include "kernels/wall_law.hpp"

namespace skewflow {

// A linear combination of whole arrays has valid ghosts across joins already.
enum class Joins { kStale, kValid };

class Boundaries {
 public:
  Boundaries(const Case& setup, const Mesh& mesh);  // collective

  // Fills a transported field's ghosts. set_boundary_ghosts() does those beyond physical boundaries.
  template <class SetGhosts>
  void fill(const Vectors& field, Joins joins, const SetGhosts& set_boundary_ghosts) {
    // A boundary's ghosts depend on neighbours along it, and the neighbouring patch's cross terms on those ghosts.
    if (joins == Joins::kStale) stencil_halo.exchange(field);
    set_boundary_ghosts();
    if (any && skewed_) fill_along_boundaries(field);
  }
  void fill_along_boundaries(const Vectors& field) { boundary_edges_.exchange(field); }

  void fill_pressure(const Scalars& pressure, Joins joins = Joins::kStale);
  // The same for p^n. Where the outflows' pressure is not zero, p^n is extrapolated to them: it then needs no history.
  void fill_level_pressure(const Scalars& pressure, Joins joins = Joins::kStale);

  const kernels::BoundaryFaces faces;
  const FacesOfBoundaries faces_of;
  kernels::WallLaw wall_law;
  Outflows outflows;
  // On any rank:
  const bool any;
  const bool has_outflow;
  const bool only_symmetry_planes;
  const bool extrapolates_pressure;

  Halo stencil_halo;  // of a transported field
  Halo pressure_halo;

 private:
  bool skewed_;
  Halo boundary_edges_;
};

}  // namespace skewflow
