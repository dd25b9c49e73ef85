// The pressure at outflows: the case's value, plus the hydrostatic variation along each opening.
#pragma once

#include <vector>

#include "flow/boundaries/face_formulas.hpp"
#include "flow/group_means.hpp"

namespace skewflow {

class Outflows {
 public:
  // An outflow face of this rank whose pressure may take a hydrostatic part.
  struct Face {
    int index = 0;    // among the boundary faces
    int opening = 0;  // outflows that touch are one opening, with one mean pressure
  };

  // Collective.
  Outflows(const Case& setup, const Mesh& mesh, const kernels::BoundaryFaces& all_faces,
           const FacesOfBoundaries& lists);

  // For a term that will add a hydrostatic pressure. Collective.
  void find_openings();

  // These two give `pressure`, in this order. Collective.
  void set_time(double time);
  void add_hydrostatic_pressure(const Scalars& on_faces) const { kernels::add_at(indices, on_faces, pressure); }

  // Takes the mean over each opening out of a hydrostatic pressure. Collective.
  void centre(const Scalars& on_faces) const;

  std::vector<double> areas() const;  // of `faces`
  bool has_pressure() const { return has_pressure_; }

  Scalars pressure;  // on each boundary face; empty unless has_pressure()
  std::vector<Face> faces;
  Array<int> indices;  // of `faces`
  GroupMeans openings;
  std::vector<Vec3> opening_points;  // a point of each opening
  bool drive_the_flow = false;       // their given pressures differ
  double pressure_spread = 0;        // of the given values
  double level = 0;                  // halfway between them

 private:
  void reserve();

  const Mesh& mesh_;
  std::vector<std::optional<Formula>> given_;  // for each boundary
  bool has_outflow_ = false;
  bool has_pressure_ = false;
  FaceFormulas formulas_;
  Scalars given_values_;
  double time_ = std::nan("");  // of those
};

}  // namespace skewflow
