// The series of field files and its index. Every call is collective.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>

#include "output/run_view.hpp"

namespace skewflow {

class Snapshots {
 public:
  // Takes over the folder's snapshots up to the solver's step and removes the later ones.
  Snapshots(std::filesystem::path folder, const RunView& run);

  // Adds the present state, unless it is there already.
  void write();

 private:
  void adopt_earlier(std::int64_t step);
  void write_index() const;

  std::filesystem::path folder_;
  RunView run_;
  std::int64_t last_step_ = -1;
  std::string grids_;  // on the root: the XDMF elements so far
};

}  // namespace skewflow
