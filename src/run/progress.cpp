#include "run/progress.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

namespace skewflow {
namespace {

constexpr double kTerminalInterval = 0.2;  // seconds
constexpr double kLogInterval = 5;

std::string clock_time(double seconds) {
  const auto whole = static_cast<std::int64_t>(std::clamp(seconds + 0.5, 0.0, 1e12));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

// A line that wraps cannot be rewritten.
std::size_t terminal_room() {
  winsize window{};
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0 ? window.ws_col - 1 : std::string::npos;
}

}  // namespace

Progress::Progress(const Time& time, std::int64_t cells, const Diagnostics& start, bool shown)
    : time_(time),
      cells_(static_cast<double>(cells)),
      start_(start),
      latest_(start),
      shown_(shown),
      // mpirun gives its ranks a terminal wherever its own output goes, but passes standard error through a pipe.
      on_terminal_(isatty(STDOUT_FILENO) != 0 && isatty(STDERR_FILENO) != 0),
      printed_step_(start.step) {}

Progress::~Progress() {
  if (!shown_ || latest_.step == start_.step) return;
  if (latest_.step != printed_step_) print();
  if (on_terminal_) std::fputs("\n", stdout);
}

void Progress::update(const Diagnostics& state) {
  latest_ = state;
  latest_at_ = stopwatch_.seconds();
  const bool due = latest_at_ - printed_at_ >= (on_terminal_ ? kTerminalInterval : kLogInterval);
  if (shown_ && (due || state.step == start_.step + 1)) print();
}

void Progress::warn(const std::vector<Warning>& warnings, bool at_end) {
  for (const Warning& warning : warnings) {
    std::string& printed = warned_[warning.topic];
    if (printed == warning.text || !(printed.empty() || at_end)) continue;
    printed = warning.text;
    fmt::print(stderr, "{}skewflow: warning: {}\n", shown_ && on_terminal_ ? "\r\x1b[K" : "", printed);
  }
}

std::string Progress::line() const {
  const auto steps = static_cast<double>(latest_.step - start_.step);
  const std::string figures =
      fmt::format("energy {:.6g}  {:.0f} ns/cell", latest_.kinetic_energy, 1e9 * latest_at_ / (steps * cells_));
  if (time_.steady) {
    return fmt::format("step {}  residual {:.2e} of {:g}  {}", latest_.step, latest_.residual, time_.tolerance,
                       figures);
  }
  double steps_left = (time_.end - latest_.time) / latest_.dt;
  if (time_.max_steps) steps_left = std::min(steps_left, static_cast<double>(*time_.max_steps - latest_.step));
  const std::string limit = time_.dt ? "" : "  limit: " + latest_.step_limit;
  return fmt::format("step {}  time {:.6g}  CFL {:.2f}{}  {}  {} left", latest_.step, latest_.time, latest_.cfl, limit,
                     figures, clock_time(steps_left * latest_at_ / steps));
}

void Progress::print() {
  const std::string text = on_terminal_ ? "\r" + line().substr(0, terminal_room()) + "\x1b[K" : line() + "\n";
  std::fputs(text.c_str(), stdout);
  std::fflush(stdout);
  printed_at_ = latest_at_;
  printed_step_ = latest_.step;
}

}  // namespace skewflow
