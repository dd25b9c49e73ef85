// Decides what is written when. Every call is collective.
#pragma once

#include <cstdint>
#include <filesystem>

#include "output/checkpoints/grid_signature.hpp"
#include "output/snapshots.hpp"
#include "output/tables/monitors.hpp"
#include "output/tables/point_tables.hpp"
#include "output/tables/summary.hpp"

namespace skewflow {

// What is derived from the grid for output. Making it can still refuse the input, and writes nothing.
struct OutputPlan {
  PointSets samples;
  PointSets probes;
  GridSignature signature;

  OutputPlan(const Case& setup, const Grid& grid, const Communicator& ranks)
      : samples(setup.output.samples, grid, ranks),
        probes(setup.output.probes, grid, ranks),
        signature(GridSignature::of(grid, ranks)) {}
};

// A checkpoint always follows the rows and the snapshot of its step, so a restart finds all series whole up to there.
class Recorder {
 public:
  // Brings the folder's series to the solver's present step.
  Recorder(const std::filesystem::path& folder, const RunView& run, const OutputPlan& plan, bool restarted);

  void write_rows() { monitors_.record(); }
  // The snapshot and the checkpoint that have become due since the last call.
  void write_scheduled();
  void finish(const Outcome& outcome);

  // How long the last checkpoint took.
  double checkpoint_seconds() const { return checkpoint_seconds_; }

 private:
  void checkpoint();

  std::filesystem::path folder_;
  RunView run_;
  const OutputPlan& plan_;
  Monitors monitors_;
  Snapshots snapshots_;
  double scheduled_until_;
  std::int64_t checkpoint_step_ = -1;
  double checkpoint_seconds_ = 0;
};

}  // namespace skewflow
