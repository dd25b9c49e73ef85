#include "run/recorder.hpp"

#include "output/checkpoints/checkpoint.hpp"
#include "output/result_folder.hpp"
#include "output/statistics.hpp"
#include "run/step_size.hpp"
#include "run/stop_request.hpp"

namespace skewflow {

Recorder::Recorder(const std::filesystem::path& folder, const RunView& run, const OutputPlan& plan, bool restarted)
    : folder_(folder),
      run_(run),
      plan_(plan),
      monitors_(folder, run, plan.probes),
      snapshots_(folder, run),
      scheduled_until_(run.solver.diagnostics().time) {
  write_rows();
  if (restarted) {
    checkpoint_step_ = run.solver.diagnostics().step;
    return;
  }
  if (run.setup.output.fields_every) snapshots_.write();
  if (run.setup.output.checkpoint_every) checkpoint();
}

void Recorder::write_scheduled() {
  const double time = run_.solver.diagnostics().time;
  if (passed_multiple(scheduled_until_, time, run_.setup.output.fields_every)) snapshots_.write();
  if (passed_multiple(scheduled_until_, time, run_.setup.output.checkpoint_every)) checkpoint();
  scheduled_until_ = time;
}

void Recorder::checkpoint() {
  const std::int64_t step = run_.solver.diagnostics().step;
  if (step == checkpoint_step_) return;
  const Stopwatch stopwatch;
  monitors_.sync();
  write_checkpoint(folder_, run_, plan_.signature);
  checkpoint_step_ = step;
  checkpoint_seconds_ = stopwatch.seconds();
}

void Recorder::finish(const Outcome& outcome) {
  if (outcome.status != RunStatus::kDiverged) {
    // A stopped run goes on later, and its series should then be that of a run never stopped.
    if (outcome.status != RunStatus::kStopped) snapshots_.write();
    checkpoint();
    if (outcome.status == RunStatus::kStopped)
      run_.ranks.on_root([&] { write_text(folder_ / kStoppedFile, outcome.message + "\n"); });
    write_samples(folder_, run_, plan_.samples);
    write_surfaces(folder_, run_);
    write_statistics(folder_, run_);
  }
  write_summary(folder_, run_, outcome);
}

}  // namespace skewflow
