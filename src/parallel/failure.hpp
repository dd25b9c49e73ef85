// An error as plain data, so that it can pass between ranks and become an exit status.
#pragma once

#include <cstdint>
#include <string>

namespace skewflow {

enum class ExitStatus : std::uint8_t {
  kFinished = 0,
  kInternalError = 1,
  kBadInput = 2,
  kDiverged = 3,
  kWriteFailed = 4,
  kStopped = 75,
};

struct Failure {
  ExitStatus status = ExitStatus::kInternalError;
  std::string message;
};

// Call it in a catch block.
Failure current_failure();
[[noreturn]] void throw_failure(const Failure& failure);

}  // namespace skewflow
