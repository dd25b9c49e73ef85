// The progress line: rewritten in place on a terminal, a plain line every few seconds elsewhere.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "case/case.hpp"
#include "flow/results.hpp"
#include "run/stop_request.hpp"

namespace skewflow {

class Progress {
 public:
  // Prints nothing unless `shown`.
  Progress(const Time& time, std::int64_t cells, const Diagnostics& start, bool shown);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  // Shows the last state that update() saw, and ends the line.
  ~Progress();

  void update(const Diagnostics& state);
  // Prints to standard error, shown or not: each topic when it first comes up, and `at_end` those that have changed.
  void warn(const std::vector<Warning>& warnings, bool at_end = false);

 private:
  std::string line() const;
  void print();

  Time time_;
  double cells_;
  Diagnostics start_;
  Diagnostics latest_;
  bool shown_;
  bool on_terminal_;
  Stopwatch stopwatch_;
  double latest_at_ = 0;
  double printed_at_ = 0;
  std::int64_t printed_step_;
  std::map<std::string, std::string> warned_;  // the text of each topic
};

}  // namespace skewflow
