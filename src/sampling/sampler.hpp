// Values of cell fields at fixed points.
#pragma once

#include <cstddef>
#include <optional>
#include <vector>

#include "case/case.hpp"
#include "flow/results.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

class Sampler {
 public:
  // Collective. Finds the points and their weights. Throws InputError on all ranks for a point outside the domain.
  Sampler(const Grid& grid, const Sample& sample, const Communicator& ranks);

  // Collective. One value per point, the same on all ranks. `field` has ghosts: Solver::field(name, true).
  std::vector<double> operator()(const HostField& field) const;

 private:
  // value[point] += weight * (the cell's value, or that of its boundary face)
  struct Term {
    std::size_t point = 0;
    int patch = 0;
    Index3 cell{};
    std::optional<Side> face;
    double weight = 0;
  };

  Communicator ranks_;
  std::size_t point_count_;
  std::vector<Term> terms_;  // those on this rank's patches
};

}  // namespace skewflow
