// The tables that follow a run step by step: history, boundary loads and probes. Every call is collective.
#pragma once

#include <filesystem>
#include <vector>

#include "output/files/csv.hpp"
#include "output/run_view.hpp"
#include "output/tables/point_tables.hpp"

namespace skewflow {

// Where the columns of a boundary's table begin.
enum LoadColumn {
  kTimeColumn = 1,
  kForceColumn,
  kMomentColumn = 5,
  kFlowRateColumn = 8,
  kHeatFlowColumn,
  kLoadColumns
};

class Monitors {
 public:
  // Drops the rows of steps after the solver's, which a run killed after its last checkpoint leaves behind.
  Monitors(const std::filesystem::path& folder, const RunView& run, const PointSets& probes);

  void record();
  // Brings the rows to the disk, ahead of a checkpoint that relies on them.
  void sync() const;

 private:
  RunView run_;
  const PointSets& probes_;
  std::vector<Series> series_;  // on the root: history, then boundaries, then probes
};

}  // namespace skewflow
