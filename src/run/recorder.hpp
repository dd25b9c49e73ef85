// Decides what is written when. Every call is collective.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "output/checkpoints/grid_signature.hpp"
#include "output/sheets/planes.hpp"
#include "output/snapshots.hpp"
#include "output/spectra/mean_spectrum.hpp"
#include "output/tables/monitors.hpp"
#include "output/tables/point_tables.hpp"
#include "output/tables/summary.hpp"

namespace skewflow {

// What is derived from the grid for output. Making it can still refuse the input, and writes nothing.
struct OutputPlan {
  PointSets samples;
  PointSets probes;
  GridSignature signature;
  std::vector<Sheet> planes;
  std::vector<std::vector<SpectrumLines>> spectra;

  OutputPlan(const Case& setup, const Grid& grid, const Communicator& ranks);
};

// A checkpoint always follows the rows, snapshot and planes of its step, so a restart finds all series whole up to
// there.
class Recorder {
 public:
  // Brings the folder's series to the solver's present step. `stored` is from restore_checkpoint().
  Recorder(const std::filesystem::path& folder, const RunView& run, const OutputPlan& plan, bool restarted,
           const NamedReals& stored = {});

  // Once after each step. It samples the spectra too.
  void write_rows();
  // The solver's, and those about the output, which only the root has in full. Not collective.
  std::vector<Warning> warnings(bool at_end) const;
  void write_warnings();  // when there is a new one
  // The snapshot, the planes and the checkpoint that have become due since the last call.
  void write_scheduled();
  void finish(const Outcome& outcome);

  // How long the last checkpoint took.
  double checkpoint_seconds() const { return checkpoint_seconds_; }

 private:
  void checkpoint();

  std::filesystem::path folder_;
  RunView run_;
  const OutputPlan& plan_;
  std::vector<Warning> output_warnings_;
  Monitors monitors_;
  Snapshots snapshots_;
  std::vector<PlaneSeries> planes_;
  std::vector<MeanSpectrum> spectra_;
  double scheduled_until_;
  std::int64_t checkpoint_step_ = -1;
  std::optional<std::size_t> solver_warning_count_;
  double checkpoint_seconds_ = 0;
};

}  // namespace skewflow
