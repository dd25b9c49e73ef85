// For each boundary of the case, perhaps a formula, which a kernel evaluates on its faces.
#pragma once

#include <optional>
#include <vector>

#include "flow/mesh.hpp"
#include "kernels/boundary_values.hpp"

namespace skewflow {

using FacesOfBoundaries = std::vector<Array<int>>;  // this rank's, as indices of kernels::BoundaryFaces
std::vector<int> faces_of_boundary(const Mesh& mesh, int boundary);
FacesOfBoundaries list_faces(const Mesh& mesh, std::size_t boundaries);

class FaceFormulas {
 public:
  FaceFormulas(const Mesh& mesh, const kernels::BoundaryFaces& faces, const FacesOfBoundaries& lists,
               const std::vector<std::optional<Formula>>& formulas);

  bool vary_in_time() const;

  // Sets the faces that have a formula.
  void evaluate(double time, const Scalars& values);

  // Collective, after evaluate(): the kernels::GivenTotals of each boundary. Throws InputError where a formula has no
  // value.
  std::vector<Totals<2, 3>> totals() const;

 private:
  struct Entry {
    std::optional<Formula> formula;
    Program program;
    Array<int> faces;
    Pending<Totals<2, 3>> totals;
  };

  const Mesh& mesh_;
  kernels::BoundaryFaces faces_;
  std::vector<Entry> entries_;
  double time_ = 0;
};

// For a value that a kernel found not to be finite. `repeat` evaluates on the host, whose error names the point.
[[noreturn]] void refuse_formula(const Communicator& ranks, const Formula& formula, double time,
                                 const std::function<void()>& repeat);

}  // namespace skewflow
