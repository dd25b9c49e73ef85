// Values of cell fields at fixed points.
#pragma once

#include <cstddef>

#include <vector>

#include "case/case.hpp"
#include "grid/grid.hpp"
#include "grid/host_field.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

class Sampler {
 public:
  // Collective. Finds the points and their weights. Throws InputError on all ranks for a point outside the domain.
  Sampler(const Grid& grid, const Sample& sample, const Communicator& ranks);

  // What this rank must read of a field.
  const std::vector<PatchCell>& cells() const { return cells_; }

  // Collective. From the values in cells(), one value per point, the same on all ranks.
  std::vector<double> operator()(const double* in_cells) const;
  // Turns a vector's values in cells() where those lie beyond a side that is periodic by rotation.
  void turn(const std::array<double*, 3>& in_cells) const;

  // value[point] += weight * (the value in the cell of the same number)
  struct Term {
    std::size_t point = 0;
    double weight = 0;
  };
  const std::vector<Term>& terms() const { return terms_; }

 private:
  Communicator ranks_;
  std::size_t point_count_;
  std::vector<PatchCell> cells_;
  std::vector<Term> terms_;
  std::vector<std::pair<std::size_t, Matrix3>> rotations_;  // by the number of the cell
};

}  // namespace skewflow
