// Reasons to stop early with a checkpoint: a signal, or the wall-time limit.
#pragma once

#include <chrono>
#include <optional>
#include <string>

#include "parallel/communicator.hpp"

namespace skewflow {

class Stopwatch {
 public:
  double seconds() const { return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count(); }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// From now on SIGTERM, SIGINT and SIGUSR1 ask for a stop, and neither a file size limit nor a closed standard output
// kills the process. Also starts the clock of the wall-time limit.
void catch_stop_signals();

// Collective: all ranks get the same answer, whichever had the signal. The limit counts as reached if work of
// `seconds_needed` would pass it.
std::optional<std::string> stop_request(const std::optional<double>& wall_limit, double seconds_needed,
                                        const Communicator& ranks);

}  // namespace skewflow
