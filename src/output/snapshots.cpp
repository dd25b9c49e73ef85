#include "output/snapshots.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "output/files/block_file.hpp"
#include "output/files/xdmf.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

std::vector<CellArray> snapshot_arrays(const RunView& run) {
  std::vector<CellArray> arrays;
  const auto add = [&](const std::string& name, const std::vector<std::string>& sources) {
    const auto fetch = [&solver = run.solver, sources](int component) { return solver.field(sources[component]); };
    const bool listed =
        std::any_of(arrays.begin(), arrays.end(), [&](const auto& other) { return other.name == name; });
    if (!listed) arrays.push_back({name, static_cast<int>(sources.size()), fetch});
  };
  add("velocity", {"u", "v", "w"});
  if (!own_gpu()) {  // which would send the whole array for each slab
    arrays.back().fetch_slab = [&solver = run.solver](int component, const Slab& slab) {
      return solver.field({"uvw"[component]}, slab);
    };
  }
  add("pressure", {"p"});
  for (const FieldSpec& scalar : run.scalars()) add(scalar.name, scalar.components);
  for (const std::string& name : run.setup.output.extra_fields) {
    name == "vorticity" ? add(name, {"vorticity_x", "vorticity_y", "vorticity_z"}) : add(name, {name});
  }
  std::sort(arrays.begin(), arrays.end(), [](const auto& a, const auto& b) { return a.name < b.name; });
  return arrays;
}

// The index is made from what a file holds, as the case may have changed since it was written.
XdmfDataset describe(const std::filesystem::path& folder, std::int64_t step, int dimensions) {
  const Hdf5File file(folder / snapshot_file(step));
  XdmfDataset dataset{kNodesFile, snapshot_file(step), {}, file.reals("/", "time").at(0)};
  for (const std::string& name : file.members(block_group(0))) {
    dataset.arrays.push_back({name, file.shape(block_group(0) + "/" + name, dimensions).components});
  }
  return dataset;
}

}  // namespace

Snapshots::Snapshots(std::filesystem::path folder, const RunView& run) : folder_(std::move(folder)), run_(run) {
  run.ranks.on_root([&] { adopt_earlier(run.solver.diagnostics().step); });
  last_step_ = static_cast<std::int64_t>(run.ranks.max(static_cast<double>(last_step_)));

  BlockFile nodes(folder_ / kNodesFile, "grid", run.grid, run.ranks);
  nodes.write_nodes();
  nodes.finish();
}

void Snapshots::adopt_earlier(std::int64_t step) {
  const std::vector<std::int64_t> found = snapshot_steps(folder_);
  const auto later = std::upper_bound(found.begin(), found.end(), step);
  for (auto earlier = found.begin(); earlier != later; ++earlier) {
    try {
      grids_ += xdmf_grid(run_.grid.topology(), describe(folder_, *earlier, run_.grid.dimensions()));
      last_step_ = *earlier;
    } catch (const InputError& damaged) {
      std::fprintf(stderr, "skewflow: warning: %s; it is left out of %s\n", damaged.what(), kSeriesFile);
    }
  }
  write_index();
  std::for_each(later, found.end(), [&](std::int64_t gone) { remove_file(folder_ / snapshot_file(gone)); });
}

void Snapshots::write() {
  const Diagnostics& state = run_.solver.diagnostics();
  if (state.step == last_step_) return;
  XdmfDataset dataset{kNodesFile, snapshot_file(state.step), {}, state.time};
  BlockFile file(folder_ / dataset.arrays_file, "fields", run_.grid, run_.ranks);
  file.set_time(state.step, state.time);
  for (const CellArray& array : snapshot_arrays(run_)) {
    file.write_cells(array);
    dataset.arrays.push_back({array.name, array.components});
  }
  file.finish();
  last_step_ = state.step;
  run_.ranks.on_root([&] {
    grids_ += xdmf_grid(run_.grid.topology(), dataset);
    write_index();
  });
}

void Snapshots::write_index() const {
  if (grids_.empty()) return remove_file(folder_ / kSeriesFile);
  write_text(folder_ / kSeriesFile, xdmf_document(xdmf_series(grids_)));
}

}  // namespace skewflow
