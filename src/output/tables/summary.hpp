// summary.json
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "output/run_view.hpp"

namespace skewflow {

enum class RunStatus { kFinished, kStopped, kNotConverged, kDiverged, kBadInput };

struct Outcome {
  RunStatus status = RunStatus::kFinished;
  std::string message;
  std::vector<Warning> warnings;
  Diagnostics last_good;
  std::int64_t steps_taken = 0;  // since this start
  double seconds = 0;            // that they took
};

// Collective.
void write_summary(const std::filesystem::path& folder, const RunView& run, const Outcome& outcome);

}  // namespace skewflow
