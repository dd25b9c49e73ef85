#include "output/statistics.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "output/azimuthal_average.hpp"
#include "output/files/block_file.hpp"
#include "output/files/csv.hpp"
#include "output/files/xdmf.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

using Pair = std::pair<std::string, std::string>;

// Averages over time and the chosen directions. Each is made when asked for, to keep few fields in memory.
class Moments {
 public:
  explicit Moments(const RunView& run)
      : solver_(run.solver),
        stored_(solver_.statistics_fields()),
        average_(run.grid.topology(), run.setup.statistics->average, solver_.field("volume"), run.ranks) {
    if (const auto turn = AzimuthalAverage::turn_along(run.grid.topology(), run.setup.statistics->average))
      average_round_axis(*turn, run);
  }

  const DirectionAverage& average() const { return average_; }

  HostField mean(const std::string& name) const {
    return turned_.count(name) > 0 ? turned_.at(name) : average_(in_time(name));
  }

  // <ab> - <a><b>
  HostField covariance(const Pair& pair) const {
    HostField result = mean(pair.first + pair.second);
    const HostField a = mean(pair.first);
    const HostField b = mean(pair.second);
    for (std::size_t patch = 0; patch < result.size(); ++patch) {
      std::vector<double>& values = result[patch].values;
      for (std::size_t n = 0; n < values.size(); ++n) values[n] -= a[patch].values[n] * b[patch].values[n];
    }
    return result;
  }

 private:
  // Only a 2D flow, with w = 0, lacks any.
  HostField in_time(const std::string& name) const {
    if (name == "x" || name == "y" || name == "z") return solver_.field(name);
    const bool stored = std::find(stored_.begin(), stored_.end(), "mean_" + name) != stored_.end();
    return solver_.field(stored ? "mean_" + name : "w");
  }

  void average_round_axis(const Turn& turn, const RunView& run) {
    using Names = std::array<std::string, 3>;
    const auto read = [&](const Names& names) {
      return HostVector{in_time(names[0]), in_time(names[1]), in_time(names[2])};
    };
    const auto keep = [&](const Names& names, HostVector vector) {
      for (int a = 0; a < 3; ++a) turned_[names[a]] = std::move(vector[a]);
    };
    const AzimuthalAverage azimuthal(turn, average_, read({"x", "y", "z"}));
    keep({"x", "y", "z"}, azimuthal.positions());
    std::vector<std::string> factors{""};
    for (const FieldSpec& scalar : run.scalars()) factors.push_back(scalar.components[0]);
    for (const std::string& factor : factors) {
      const Names names{"u" + factor, "v" + factor, "w" + factor};
      keep(names, azimuthal(read(names)));
    }
    const std::array<Names, 3> rows{{{"uu", "uv", "uw"}, {"uv", "vv", "vw"}, {"uw", "vw", "ww"}}};
    HostTensor products = azimuthal(HostTensor{read(rows[0]), read(rows[1]), read(rows[2])});
    for (int a = 0; a < 3; ++a) keep(rows[a], std::move(products[a]));
  }

  const Solver& solver_;
  std::vector<std::string> stored_;
  DirectionAverage average_;
  std::map<std::string, HostField> turned_;
};

std::vector<Pair> covariances(const RunView& run) {
  std::vector<Pair> pairs{{"u", "u"}, {"v", "v"}, {"w", "w"}, {"u", "v"}, {"u", "w"}, {"v", "w"}};
  for (const FieldSpec& scalar : run.scalars()) {
    const std::string& name = scalar.components[0];
    pairs.insert(pairs.end(), {{"u", name}, {"v", name}, {"w", name}, {name, name}});
  }
  return pairs;
}

void write_fields(const std::filesystem::path& folder, const RunView& run, const Moments& moments) {
  XdmfDataset dataset{kNodesFile, kStatisticsFile, {}, std::nullopt};
  BlockFile file(folder / kStatisticsFile, "statistics", run.grid, run.ranks);
  file.set_time(run.solver.diagnostics().step, run.solver.diagnostics().time);
  const auto add = [&](const std::string& name, const std::vector<std::string>& sources) {
    const int components = static_cast<int>(sources.size());
    file.write_cells({name, components, [&](int component) { return moments.mean(sources[component]); }});
    dataset.arrays.push_back({name, components});
  };
  add("mean_velocity", {"u", "v", "w"});
  add("mean_pressure", {"p"});
  for (const FieldSpec& scalar : run.scalars()) add("mean_" + scalar.name, scalar.components);
  for (const Pair& pair : covariances(run)) {
    file.write_cells({pair.first + pair.second, 1, [&](int) { return moments.covariance(pair); }});
    dataset.arrays.push_back({pair.first + pair.second, 1});
  }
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
  for (const char* name : {"x", "y", "z", "u", "v", "w", "p"}) add(name, moments.mean(name));
  for (const FieldSpec& scalar : run.scalars()) add(scalar.components[0], moments.mean(scalar.components[0]));
  for (const Pair& pair : covariances(run)) add(pair.first + pair.second, moments.covariance(pair));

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
