// The boundary conditions, and the filling of each kind of field's ghosts from them and from the joins.
#pragma once

#include "flow/mesh.hpp"
#include "halo/halo.hpp"
#include "kernels/boundary_ghosts.hpp"

namespace skewflow {

// A linear combination of whole arrays has valid ghosts across joins already.
enum class Joins { kStale, kValid };

class Boundaries {
 public:
  Boundaries(const Case& setup, const Mesh& mesh);

  void set_time(double time);  // collective
  void set_homogeneous();      // all given values zero, until the next set_time()

  void fill_velocity(const Vectors& velocity, Joins joins = Joins::kStale);
  void fill_temperature(const Vectors& temperature, Joins joins = Joins::kStale);
  void fill_pressure(const Scalars& pressure, Joins joins = Joins::kStale);

  // Collective: how far the given temperatures reach above and below `mean`, and the largest given heat flux.
  std::array<double, 3> heat_range(double mean) const;

  kernels::BoundaryFaces faces;
  const bool any;          // on any rank
  const bool has_outflow;  // likewise
  const bool extrapolated_pressure;
  double speed = 0;  // the largest given
  double rate = 0;   // the CFL number per unit of dt that the given velocities imply

 private:
  void balance_inflow(double time);

  const Mesh& mesh_;
  std::vector<Boundary> conditions_;
  bool varies_in_time_ = false;
  bool up_to_date_ = false;
  Vectors::host_mirror_type given_;
  Halo stencil_halo_;
  Halo boundary_edges_;
  Halo pressure_halo_;
};

}  // namespace skewflow
