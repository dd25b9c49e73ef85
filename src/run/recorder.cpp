#include "run/recorder.hpp"

#include <utility>

#include "output/checkpoints/checkpoint.hpp"
#include "output/result_folder.hpp"
#include "output/sheets/surface_statistics.hpp"
#include "output/statistics.hpp"
#include "run/step_size.hpp"
#include "run/stop_request.hpp"

namespace skewflow {

OutputPlan::OutputPlan(const Case& setup, const Grid& grid, const Communicator& ranks)
    : samples(setup.output.samples, grid, ranks),
      probes(setup.output.probes, grid, ranks),
      signature(GridSignature::of(grid, ranks)) {
  for (const Plane& plane : setup.output.planes) planes.emplace_back(grid, plane);
  if (!setup.statistics) return;
  for (const Spectrum& spectrum : setup.statistics->spectra)
    spectra.push_back(lines_of(spectrum, *setup.statistics, grid, ranks));
}

Recorder::Recorder(const std::filesystem::path& folder, const RunView& run, const OutputPlan& plan, bool restarted,
                   const NamedReals& stored)
    : folder_(folder),
      run_(run),
      plan_(plan),
      monitors_(folder, run, plan.probes),
      snapshots_(folder, run, output_warnings_),
      scheduled_until_(run.solver.diagnostics().time) {
  for (std::size_t n = 0; n < plan.planes.size(); ++n)
    planes_.emplace_back(folder, run, run.setup.output.planes[n], plan.planes[n], output_warnings_);
  for (std::size_t n = 0; n < plan.spectra.size(); ++n)
    spectra_.emplace_back(run, run.setup.statistics.value().spectra[n], plan.spectra[n], stored, output_warnings_);
  monitors_.record();
  if (restarted) {
    checkpoint_step_ = run.solver.diagnostics().step;
    return;
  }
  if (run.setup.output.fields_every) snapshots_.write();
  for (PlaneSeries& series : planes_) {
    if (series.plane().every) series.write();
  }
  if (run.setup.output.checkpoint_every) checkpoint();
}

void Recorder::write_rows() {
  monitors_.record();
  for (MeanSpectrum& spectrum : spectra_) spectrum.add_step();
}

std::vector<Warning> Recorder::warnings(bool at_end) const {
  std::vector<Warning> all = run_.solver.warnings(at_end);
  all.insert(all.end(), output_warnings_.begin(), output_warnings_.end());
  return all;
}

void Recorder::write_warnings() {
  const std::size_t count = run_.solver.warnings(false).size();  // the same on all ranks
  if (std::exchange(solver_warning_count_, count) == count) return;
  run_.ranks.on_root([&] {
    std::string text;
    for (const Warning& warning : warnings(false)) text += "skewflow: warning: " + warning.text + "\n";
    text.empty() ? remove_file(folder_ / kWarningsFile) : write_text(folder_ / kWarningsFile, text);
  });
}

void Recorder::write_scheduled() {
  const double time = run_.solver.diagnostics().time;
  if (passed_multiple(scheduled_until_, time, run_.setup.output.fields_every)) snapshots_.write();
  for (PlaneSeries& series : planes_) {
    if (passed_multiple(scheduled_until_, time, series.plane().every)) series.write();
  }
  if (passed_multiple(scheduled_until_, time, run_.setup.output.checkpoint_every)) checkpoint();
  scheduled_until_ = time;
}

void Recorder::checkpoint() {
  const std::int64_t step = run_.solver.diagnostics().step;
  if (step == checkpoint_step_) return;
  const Stopwatch stopwatch;
  monitors_.sync();
  NamedReals lists;
  for (const MeanSpectrum& spectrum : spectra_) spectrum.save(lists);
  write_checkpoint(folder_, run_, plan_.signature, lists);
  checkpoint_step_ = step;
  checkpoint_seconds_ = stopwatch.seconds();
}

void Recorder::finish(const Outcome& outcome) {
  // A stopped run goes on later, and its series should then be those of a run never stopped.
  const bool has_final_state = outcome.status != RunStatus::kDiverged && outcome.status != RunStatus::kStopped;
  if (has_final_state) snapshots_.write();
  for (PlaneSeries& series : planes_) {
    if (has_final_state) series.write();
    series.complete_index();
  }
  if (outcome.status != RunStatus::kDiverged) {
    checkpoint();
    if (outcome.status == RunStatus::kStopped)
      run_.ranks.on_root([&] { write_text(folder_ / kStoppedFile, outcome.message + "\n"); });
    write_samples(folder_, run_, plan_.samples);
    write_surfaces(folder_, run_);
    write_statistics(folder_, run_);
    write_surface_statistics(folder_, run_);
    for (const MeanSpectrum& spectrum : spectra_) spectrum.write(folder_);
  }
  write_summary(folder_, run_, outcome);
  run_.ranks.on_root([&] { remove_file(folder_ / kWarningsFile); });
}

}  // namespace skewflow
