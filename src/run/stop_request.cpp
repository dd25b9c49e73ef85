#include "run/stop_request.hpp"

#include <atomic>
#include <csignal>

namespace skewflow {
namespace {

constexpr int kWallLimit = 1000;  // above every signal's number

std::atomic<int> caught_signal{0};
static_assert(std::atomic<int>::is_always_lock_free, "a signal handler may use no lock");

const Stopwatch& since_start() {
  static const Stopwatch stopwatch;
  return stopwatch;
}

}  // namespace

void catch_stop_signals() {
  since_start();
  struct sigaction action {};
  action.sa_handler = [](int number) { caught_signal = number; };
  action.sa_flags = SA_RESTART;
  for (const int number : {SIGTERM, SIGINT, SIGUSR1}) sigaction(number, &action, nullptr);
  for (const int number : {SIGXFSZ, SIGPIPE}) std::signal(number, SIG_IGN);
}

std::optional<std::string> stop_request(const std::optional<double>& wall_limit, double seconds_needed,
                                        const Communicator& ranks) {
  const bool out_of_time = wall_limit && since_start().seconds() + seconds_needed >= *wall_limit;
  switch (static_cast<int>(ranks.max(out_of_time ? kWallLimit : caught_signal.load()))) {
    case kWallLimit:
      return "the wall-time limit";
    case SIGTERM:
      return "SIGTERM";
    case SIGINT:
      return "SIGINT";
    case SIGUSR1:
      return "SIGUSR1";
    default:
      return std::nullopt;
  }
}

}  // namespace skewflow
