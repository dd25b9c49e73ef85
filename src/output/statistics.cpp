#include "output/statistics.hpp"

#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "case/spelling.hpp"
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

  HostVector average_vector(HostVector vector) const {
    if (azimuthal_) return (*azimuthal_)(std::move(vector));
    for (HostField& component : vector) component = average_(std::move(component));
    return vector;
  }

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
    const AzimuthalAverage& azimuthal = azimuthal_.emplace(turn, average_, read({"x", "y", "z"}));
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
  std::optional<AzimuthalAverage> azimuthal_;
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

// Writes averages as fields, and as profiles if a direction is averaged.
class AverageFiles {
 public:
  AverageFiles(std::filesystem::path folder, std::string table, const RunView& run, const Moments& moments)
      : folder_(std::move(folder)),
        table_(std::move(table)),
        run_(run),
        average_(moments.average()),
        dataset_{nodes_file(kSnapshots), arrays_beside(table_), {}, std::nullopt},
        file_(folder_ / dataset_.arrays_file, "statistics", run.grid, run.ranks) {
    file_.set_time(run.solver.diagnostics().step, run.solver.diagnostics().time);
    if (!average_.averages_any()) return;
    for_each_row([&](std::size_t /*row*/, std::size_t patch, const Index3& cell) {
      rows_.push_back({run.grid.patches()[patch].block + 1.0, cell[0] + 1.0, cell[1] + 1.0, cell[2] + 1.0});
    });
    for (const char* name : {"x", "y", "z"}) add_column(name, moments.mean(name));
  }

  // An array, whose components are also these columns of the table.
  void add(const std::string& name, const std::vector<std::string>& columns,
           const std::function<HostField(const std::string& column)>& fetch) {
    const int components = static_cast<int>(columns.size());
    file_.write_cells({name, components, [&](int component) {
                         HostField field = fetch(columns[component]);
                         add_column(columns[component], field);
                         return field;
                       }});
    dataset_.arrays.push_back({name, components});
  }

  void finish() {
    file_.finish();
    const std::vector<Row> rows = gather_rows(rows_, header_.size(), run_.ranks);
    run_.ranks.on_root([&] {
      write_text(folder_ / index_beside(table_), xdmf_document(xdmf_grid(run_.grid.topology(), dataset_)));
      if (average_.averages_any()) write_table(folder_ / table_, joined(header_, ","), rows);
    });
  }

 private:
  template <class Visit>
  void for_each_row(const Visit& visit) const {
    std::size_t row = 0;
    for (std::size_t patch = 0; patch < run_.grid.patches().size(); ++patch) {
      for_each_index(average_.representatives(run_.grid.patches()[patch].cells),
                     [&](const Index3& cell) { visit(row++, patch, cell); });
    }
  }

  void add_column(const std::string& name, const HostField& field) {
    if (!average_.averages_any()) return;
    header_.push_back(name);
    for_each_row(
        [&](std::size_t row, std::size_t patch, const Index3& cell) { rows_[row].push_back(field[patch](cell)); });
  }

  std::filesystem::path folder_;
  std::string table_;
  const RunView& run_;
  const DirectionAverage& average_;
  XdmfDataset dataset_;
  BlockFile file_;
  Words header_{"block", "i", "j", "k"};
  std::vector<Row> rows_;  // this rank's
};

void write_moments(const std::filesystem::path& folder, const RunView& run, const Moments& moments) {
  AverageFiles files(folder, kProfilesFile, run, moments);
  const auto mean = [&](const std::string& name) { return moments.mean(name); };
  files.add("mean_velocity", {"u", "v", "w"}, mean);
  files.add("mean_pressure", {"p"}, mean);
  for (const FieldSpec& scalar : run.scalars()) files.add("mean_" + scalar.name, scalar.components, mean);
  for (const Pair& pair : covariances(run)) {
    const std::string name = pair.first + pair.second;
    files.add(name, {name}, [&](const std::string& /*column*/) { return moments.covariance(pair); });
  }
  files.finish();
}

void write_budget(const std::filesystem::path& folder, const RunView& run, const Moments& moments) {
  std::optional<AverageFiles> files;
  run.solver.turbulence_budget([&](HostVector velocity) { return moments.average_vector(std::move(velocity)); },
                               [&](const std::string& name, HostField term) {
                                 if (!files) files.emplace(folder, kBudgetFile, run, moments);
                                 term = moments.average()(std::move(term));
                                 files->add(name, {name}, [&](const std::string& /*column*/) { return term; });
                                 return term;
                               });
  if (files) files->finish();
}

}  // namespace

void write_statistics(const std::filesystem::path& folder, const RunView& run) {
  if (!run.setup.statistics || run.solver.statistics_fields().empty()) return;
  const Moments moments(run);
  write_moments(folder, run, moments);
  write_budget(folder, run, moments);
}

}  // namespace skewflow
