// A run, from a case to a result folder.
#pragma once

#include <filesystem>

#include "case/case.hpp"
#include "output/result_folder.hpp"
#include "output/tables/summary.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct RunOptions {
  std::filesystem::path folder;
  StartMode mode = StartMode::kFresh;
  bool quiet = false;
};

// Collective; Kokkos must be running. Throws InputError, before anything is written or removed, and WriteError.
Outcome run_case(const Case& setup, const RunOptions& options, const Communicator& ranks);

}  // namespace skewflow
