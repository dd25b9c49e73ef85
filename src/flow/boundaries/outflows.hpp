// The pressure at outflows: the case's value, plus the hydrostatic variation along each opening.
#pragma once

#include <vector>

#include "flow/mesh.hpp"

namespace skewflow {

class Outflows {
 public:
  // An outflow face of this rank whose pressure may take a hydrostatic part.
  struct Face {
    int index = 0;    // among the boundary faces
    int opening = 0;  // outflows that touch are one opening, with one mean pressure
  };

  Outflows(const Case& setup, const Mesh& mesh);  // collective

  // For a term that will add a hydrostatic pressure. Collective.
  void find_openings();

  // These three give `pressure`, in this order. Collective.
  void set_time(double time);
  void add_hydrostatic_pressure(const std::vector<double>& on_faces);  // its mean over each opening is left out
  bool upload();                                                       // false if `pressure` is zero for good

  bool has_pressure() const { return has_pressure_; }

  Scalars pressure;  // on each boundary face; empty unless has_pressure()
  std::vector<Face> faces;
  std::vector<Vec3> opening_points;  // a point of each opening
  bool drive_the_flow = false;       // their given pressures differ
  double pressure_spread = 0;        // of the given values

 private:
  void reserve();

  const Mesh& mesh_;
  std::vector<std::optional<Formula>> given_;  // for each boundary
  bool has_outflow_ = false;
  bool has_pressure_ = false;
  Scalars::host_mirror_type on_host_;
};

}  // namespace skewflow
