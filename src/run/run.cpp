#include "run/run.hpp"

#include <fmt/format.h>

#include <cstdio>
#include <optional>

#include "base/errors.hpp"
#include "output/checkpoints/checkpoint.hpp"
#include "run/gpus.hpp"
#include "run/initial_fields.hpp"
#include "run/memory.hpp"
#include "run/progress.hpp"
#include "run/recorder.hpp"
#include "run/step_size.hpp"
#include "run/stepping.hpp"
#include "run/stop_request.hpp"

namespace skewflow {
namespace {

void refuse_end_in_the_past(const Case& setup, const Diagnostics& state) {
  if (setup.time.steady || reached(setup.time.end, state.time)) return;
  throw InputError(fmt::format("{}: time.end is {}, but the checkpoint is at t = {} already; give a later end",
                               setup.file.string(), setup.time.end, state.time));
}

// Returns why it stopped early, if it did. It takes a step first, so that every start gets somewhere.
std::optional<std::string> take_steps(const RunView& run, Solver& solver, Recorder& recorder, Progress& progress,
                                      Diagnostics& last_good) {
  const Time& time = run.setup.time;

  while (!is_over(time, last_good)) {
    const Stopwatch step;
    take_step(run.setup, solver);
    last_good = solver.diagnostics();
    recorder.write_rows();
    progress.update(last_good);
    recorder.write_warnings();
    if (run.ranks.is_root()) progress.warn(recorder.warnings(false));
    if (is_over(time, last_good)) break;

    const double step_seconds = step.seconds();
    recorder.write_scheduled();
    const double seconds_needed = step_seconds + recorder.checkpoint_seconds();
    if (auto reason = stop_request(time.wall_limit, seconds_needed, run.ranks)) return reason;
  }
  return std::nullopt;
}

Outcome step_to_the_end(const RunView& run, Solver& solver, Recorder& recorder, bool show_progress) {
  const Time& time = run.setup.time;
  const Diagnostics start = solver.diagnostics();
  Progress progress(time, run.grid.topology().cell_count(), start, show_progress);
  Outcome outcome;
  outcome.last_good = start;
  const Stopwatch loop;
  try {
    if (const auto reason = take_steps(run, solver, recorder, progress, outcome.last_good)) {
      outcome.status = RunStatus::kStopped;
      outcome.message = fmt::format("stopped by {} at step {}, with a checkpoint; run again with --restart", *reason,
                                    outcome.last_good.step);
    } else if (has_given_up(time, outcome.last_good)) {
      outcome.status = RunStatus::kNotConverged;
      outcome.message =
          fmt::format("did not converge in {} steps: the residual is {:.3g} and time.tolerance is {:g}. {}",
                      outcome.last_good.step, outcome.last_good.residual, time.tolerance,
                      outcome.last_good.has_stalled
                          ? "It has stopped falling: the flow may be unsteady, or the grid too coarse for it"
                          : "Raise time.max_steps and add --restart");
    }
  } catch (const DivergenceError& error) {
    outcome.status = RunStatus::kDiverged;
    outcome.message = error.what();
  } catch (const InputError& error) {
    outcome.status = RunStatus::kBadInput;
    outcome.message = error.what();
  }
  outcome.warnings = recorder.warnings(true);
  if (run.ranks.is_root()) progress.warn(outcome.warnings, true);
  outcome.seconds = loop.seconds();
  outcome.steps_taken = outcome.last_good.step - start.step;
  return outcome;
}

std::string opening_line(const RunView& run, bool restarted) {
  const auto counted = [](int count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
  };
  const std::string resumed = restarted ? fmt::format(", from step {}", run.solver.diagnostics().step) : "";
  return fmt::format("{}: {} cells on {}{}, {} of {}{}\n", run.setup.file.filename().string(),
                     run.grid.topology().cell_count(), backend_name(),
                     precision_name() == "single" ? " in single precision" : "", counted(run.ranks.size(), "rank"),
                     counted(thread_count(), "thread"), resumed);
}

}  // namespace

Outcome run_case(const Case& setup, const RunOptions& options, const Communicator& ranks) {
  const bool restart = options.mode == StartMode::kRestart;
  const bool talks = ranks.is_root() && !options.quiet;
  const auto say = [&](const std::string& text) {
    if (talks) std::fputs(text.c_str(), stdout);
    std::fflush(stdout);
  };

  std::optional<ResultFolder> folder;
  ranks.on_root([&] { folder.emplace(options.folder, setup, options.mode); });
  const GpuUse gpus = find_gpu_use(ranks);
  say(gpus.lines);
  if (ranks.is_root() && !gpus.warning.empty()) fmt::print(stderr, "skewflow: warning: {}\n", gpus.warning);
  const Grid grid(setup, ranks, UnnamedFaces::kRefuse,
                  [&](const GridSize& size) { require_memory_for_run(setup, size, ranks); });
  const OutputPlan plan(setup, grid, ranks);
  Solver solver(setup, grid, ranks);
  const RunView run{setup, grid, solver, ranks};
  NamedReals stored;
  if (restart) {
    stored = restore_checkpoint(options.folder, run, plan.signature, solver);
    refuse_end_in_the_past(setup, solver.diagnostics());
    ranks.on_root([&] {
      for (std::size_t n = 0; n < plan.planes.size(); ++n)
        require_same_plane(options.folder, setup.output.planes[n], plan.planes[n]);
    });
  } else {
    solver.start(initial_fields(setup, grid, ranks));
  }

  ranks.on_root([&] { folder->claim(); });
  Recorder recorder(options.folder, run, plan, restart, stored);
  say(opening_line(run, restart));
  Outcome outcome = step_to_the_end(run, solver, recorder, talks);
  recorder.finish(outcome);
  if (outcome.status == RunStatus::kFinished) {
    say(fmt::format("{} at step {} after {:.1f} s; results are in {}\n", setup.time.steady ? "converged" : "finished",
                    outcome.last_good.step, outcome.seconds, options.folder.string()));
  }
  return outcome;
}

}  // namespace skewflow
