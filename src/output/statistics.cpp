#include "output/statistics.hpp"

#include <algorithm>
#include <string>
#include <vector>

#include "output/block_file.hpp"
#include "output/csv.hpp"
#include "output/direction_average.hpp"
#include "output/result_folder.hpp"
#include "output/xdmf.hpp"

namespace skewflow {
namespace {

// Averages over time and the chosen directions. Each is made when asked for, to keep few fields in memory.
class Moments {
 public:
  explicit Moments(const RunView& run)
      : solver_(run.solver),
        stored_(solver_.statistics_fields()),
        average_(run.grid.topology(), run.setup.statistics->average, solver_.field("volume"), run.ranks) {}

  const DirectionAverage& average() const { return average_; }

  // One letter gives a mean, two a covariance: "uv" is <uv> - <u><v>.
  HostField operator()(const std::string& name) const {
    HostField result = mean(name);
    if (name.size() == 1) return result;
    const HostField a = mean(name.substr(0, 1));
    const HostField b = mean(name.substr(1, 1));
    for (std::size_t patch = 0; patch < result.size(); ++patch) {
      std::vector<double>& values = result[patch].values;
      for (std::size_t n = 0; n < values.size(); ++n) values[n] -= a[patch].values[n] * b[patch].values[n];
    }
    return result;
  }

 private:
  HostField mean(const std::string& name) const {
    const bool stored = std::find(stored_.begin(), stored_.end(), "mean_" + name) != stored_.end();
    return stored ? average_(solver_.field("mean_" + name))
                  : solver_.field("w");  // Only a 2D flow, with w = 0, lacks any.
  }

  const Solver& solver_;
  std::vector<std::string> stored_;
  DirectionAverage average_;
};

std::vector<std::string> covariances(bool heat) {
  std::vector<std::string> names{"uu", "vv", "ww", "uv", "uw", "vw"};
  if (heat) names.insert(names.end(), {"uT", "vT", "wT", "TT"});
  return names;
}

void write_fields(const std::filesystem::path& folder, const RunView& run, const Moments& moments) {
  XdmfDataset dataset{kNodesFile, kStatisticsFile, {}, std::nullopt};
  BlockFile file(folder / kStatisticsFile, "statistics", run.grid, run.ranks);
  file.set_time(run.solver.diagnostics().step, run.solver.diagnostics().time);
  const auto add = [&](const std::string& name, const std::vector<std::string>& sources) {
    const int components = static_cast<int>(sources.size());
    file.write_cells({name, components, [&](int component) { return moments(sources[component]); }});
    dataset.arrays.push_back({name, components});
  };
  add("mean_velocity", {"u", "v", "w"});
  add("mean_pressure", {"p"});
  if (run.has_heat()) add("mean_temperature", {"T"});
  for (const std::string& name : covariances(run.has_heat())) add(name, {name});
  file.finish();
  run.ranks.on_root(
      [&] { write_text(folder / kStatisticsIndexFile, xdmf_document(xdmf_grid(run.grid.topology(), dataset))); });
}

void write_profiles(const std::filesystem::path& folder, const RunView& run, const Moments& moments) {
  const std::vector<Patch>& patches = run.grid.patches();
  const auto for_each_row = [&](auto visit) {
    std::size_t row = 0;
    for (std::size_t patch = 0; patch < patches.size(); ++patch) {
      for_each_index(moments.average().representatives(patches[patch].cells),
                     [&](const Index3& cell) { visit(row++, patch, cell); });
    }
  };
  std::string header = "block,i,j,k";
  std::size_t width = 4;
  std::vector<Row> rows;
  for_each_row([&](std::size_t /*row*/, std::size_t patch, const Index3& cell) {
    rows.push_back({patches[patch].block + 1.0, cell[0] + 1.0, cell[1] + 1.0, cell[2] + 1.0});
  });
  const auto add = [&](const std::string& name, const HostField& field) {
    header += "," + name;
    ++width;
    for_each_row(
        [&](std::size_t row, std::size_t patch, const Index3& cell) { rows[row].push_back(field[patch](cell)); });
  };
  for (const char* name : {"x", "y", "z"}) add(name, moments.average()(run.solver.field(name)));
  for (const char* name : {"u", "v", "w", "p"}) add(name, moments(name));
  if (run.has_heat()) add("T", moments("T"));
  for (const std::string& name : covariances(run.has_heat())) add(name, moments(name));

  rows = gather_rows(rows, width, run.ranks);
  run.ranks.on_root([&] { write_table(folder / kProfilesFile, header, rows); });
}

}  // namespace

void write_statistics(const std::filesystem::path& folder, const RunView& run) {
  if (!run.setup.statistics || run.solver.statistics_fields().empty()) return;
  const Moments moments(run);
  write_fields(folder, run, moments);
  if (moments.average().averages_any()) write_profiles(folder, run, moments);
}

}  // namespace skewflow
