#include "output/snapshots.hpp"

#include <set>
#include <utility>
#include <vector>

#include "output/files/block_file.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

CellArray snapshot_array(const RunView& run, const std::string& name) {
  const Solver& solver = run.solver;
  const std::vector<std::string> sources = run.components_of(name);
  CellArray array{name, static_cast<int>(sources.size()),
                  [&solver, sources](int a) { return solver.field(sources[a]); }};
  if (name == kVelocity && !own_gpu())  // which would send the whole array for each slab
    array.fetch_slab = [&solver, sources](int a, const Slab& slab) { return solver.field(sources[a], slab); };
  array.is_single = run.setup.output.single_precision;
  return array;
}

}  // namespace

Snapshots::Snapshots(std::filesystem::path folder, const RunView& run, std::vector<Warning>& warnings)
    : folder_(std::move(folder)), run_(run) {
  run.ranks.on_root([&] {
    last_step_ =
        series_.emplace(folder_, kSnapshots, run.grid.topology(), run.solver.diagnostics().step, warnings).last_step();
  });
  last_step_ = static_cast<std::int64_t>(run.ranks.max(static_cast<double>(last_step_)));

  BlockFile nodes(folder_ / nodes_file(kSnapshots), "grid", run.grid, run.ranks);
  nodes.write_nodes();
  nodes.finish();
}

void Snapshots::write() {
  const Diagnostics& state = run_.solver.diagnostics();
  if (state.step == last_step_) return;
  const Output& output = run_.setup.output;
  std::set<std::string> names(output.fields.begin(), output.fields.end());
  names.insert(output.extra_fields.begin(), output.extra_fields.end());
  BlockFile file(folder_ / step_file(kSnapshots, state.step), "fields", run_.grid, run_.ranks);
  file.set_time(state.step, state.time);
  for (const std::string& name : names) file.write_cells(snapshot_array(run_, name));
  file.finish();
  last_step_ = state.step;
  run_.ranks.on_root([&] {
    series_.value().add(state.step);
    series_.value().write_index();
  });
}

}  // namespace skewflow
