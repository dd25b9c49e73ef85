// The line integrals of physics.force: of its components that vary in space, plus a uniform force. All are collective.
#pragma once

#include "flow/boundaries/boundaries.hpp"
#include "kernels/force_integrals.hpp"

namespace skewflow {

class ForceIntegrals {
 public:
  ForceIntegrals(const VectorFormula& force, const Mesh& mesh, const Boundaries& boundaries);

  // From cell to cell. Returns the largest of the force that varies. Throws InputError where that has no value.
  double across_faces(double time, const Vec3& uniform, const Vectors& jumps) const;

  // From a point of each opening to its faces. The force that varies has a pressure there only if it is a gradient: a
  // detour through the cells must give the same integral, within `tolerance`.
  void along_outflows(double time, const Vec3& uniform, double tolerance, const Scalars& pressure) const;

 private:
  Program line_program(bool is_shifted, std::optional<int> only_component) const;
  std::vector<kernels::ForceLine> rim_lines(const Centres& centres) const;
  [[noreturn]] void refuse(double time) const;

  const VectorFormula& force_;
  const Mesh& mesh_;
  const Boundaries& boundaries_;
  std::vector<int> varying_;                           // the components
  std::vector<std::pair<double, double>> quadrature_;  // places on [0, 1], and weights
  std::array<Program, 3> inner_programs_;
  Program shifted_program_;
  Components<double> centres_;
  Array<kernels::ForceLine> rim_lines_;  // across the sides of the patches
  Array<kernels::ForceLine> outflow_lines_;
  Scalars outflow_integrals_;
};

}  // namespace skewflow
