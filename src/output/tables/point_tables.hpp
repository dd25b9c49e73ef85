// The flow at chosen points and on chosen boundaries. Every call is collective.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "output/files/csv.hpp"
#include "output/run_view.hpp"
#include "sampling/sampler.hpp"

namespace skewflow {

// The samples or the probes of a case.
class PointSets {
 public:
  // Keeps a reference to `sets`. Throws InputError for a point outside the grid.
  PointSets(const std::vector<Sample>& sets, const Grid& grid, const Communicator& ranks);

  static std::string header(const RunView& run);
  // For each set, a row per point: `prefix`, then the columns of header().
  std::vector<std::vector<Row>> rows(const RunView& run, const Row& prefix = {}) const;

 private:
  const std::vector<Sample>& sets_;
  std::vector<Sampler> samplers_;
  std::vector<PatchCell> cells_;  // of all samplers, so that a field is fetched once
};

void write_samples(const std::filesystem::path& folder, const RunView& run, const PointSets& samples);
void write_surfaces(const std::filesystem::path& folder, const RunView& run);

}  // namespace skewflow
