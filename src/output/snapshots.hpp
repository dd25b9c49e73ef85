// The series of field files and its index. Every call is collective.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

#include "output/file_series.hpp"
#include "output/run_view.hpp"

namespace skewflow {

class Snapshots {
 public:
  // Takes over the folder's snapshots up to the solver's step and removes the later ones.
  Snapshots(std::filesystem::path folder, const RunView& run, std::vector<Warning>& warnings);

  // Adds the present state, unless it is there already.
  void write();

 private:
  std::filesystem::path folder_;
  RunView run_;
  std::int64_t last_step_ = -1;
  std::optional<FileSeries> series_;  // on the root
};

}  // namespace skewflow
