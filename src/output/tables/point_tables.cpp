#include "output/tables/point_tables.hpp"

#include <algorithm>

#include "grid/faces.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

// The row of a face, after a key that orders faces by block, side, k, j and i.
constexpr int kKeyWidth = 5;
constexpr int kSurfaceWidth = 16;

Row keyed_row(const SurfaceValue& face) {
  const double area = norm(face.area);
  const Vec3 normal = (area > 0 ? 1 / area : 0) * face.area;
  const Index3& cell = face.cell;
  const auto indices = {face.block, side_number(face.side), cell[2],     cell[1],
                        cell[0],    face.block + 1,         cell[0] + 1, cell[1] + 1,
                        cell[2] + 1};
  Row row(indices.begin(), indices.end());
  row.insert(row.end(), {face.centre[0], face.centre[1], face.centre[2], area, normal[0], normal[1], normal[2],
                         face.pressure, face.shear[0], face.shear[1], face.shear[2], face.heat_flux});
  return row;
}

}  // namespace

PointSets::PointSets(const std::vector<Sample>& sets, const Grid& grid, const Communicator& ranks) : sets_(sets) {
  for (const Sample& set : sets) {
    const Sampler& sampler = samplers_.emplace_back(grid, set, ranks);
    cells_.insert(cells_.end(), sampler.cells().begin(), sampler.cells().end());
  }
}

std::string PointSets::header(const RunView& run) {
  std::string text = "x,y,z";
  for (const std::string& name : run.sampled_fields()) text += "," + name;
  return text;
}

std::vector<std::vector<Row>> PointSets::rows(const RunView& run, const Row& prefix) const {
  std::vector<std::vector<Row>> tables(sets_.size());
  if (sets_.empty()) return tables;
  for (std::size_t set = 0; set < sets_.size(); ++set) {
    for (const Vec3& point : sets_[set].points) {
      Row& row = tables[set].emplace_back(prefix);
      row.insert(row.end(), point.begin(), point.end());
    }
  }
  std::vector<std::vector<double>> in_cells;
  for (const std::string& name : run.sampled_fields()) in_cells.push_back(run.solver.values_at(name, cells_));
  for (std::size_t set = 0, first = 0; set < sets_.size(); first += samplers_[set++].cells().size()) {
    samplers_[set].turn({in_cells[0].data() + first, in_cells[1].data() + first, in_cells[2].data() + first});
    for (const std::vector<double>& field : in_cells) {
      const std::vector<double> values = samplers_[set](field.data() + first);
      for (std::size_t point = 0; point < values.size(); ++point) tables[set][point].push_back(values[point]);
    }
  }
  return tables;
}

void write_samples(const std::filesystem::path& folder, const RunView& run, const PointSets& samples) {
  const std::vector<std::vector<Row>> tables = samples.rows(run);
  run.ranks.on_root([&] {
    for (std::size_t set = 0; set < tables.size(); ++set) {
      write_table(folder / table_file(TableKind::kSample, run.setup.output.samples[set].name), PointSets::header(run),
                  tables[set]);
    }
  });
}

void write_surfaces(const std::filesystem::path& folder, const RunView& run) {
  const std::vector<std::string>& wanted = run.setup.output.surfaces;
  const bool has_heat = run.setup.physics.prandtl.has_value();
  const std::string header =
      std::string("block,i,j,k,x,y,z,area,normal_x,normal_y,normal_z,p,shear_x,shear_y,shear_z") +
      (has_heat ? ",heat_flux" : "");
  for (int boundary = 0; boundary < static_cast<int>(run.setup.boundaries.size()); ++boundary) {
    const std::string& name = run.setup.boundaries[boundary].name;
    if (std::find(wanted.begin(), wanted.end(), name) == wanted.end()) continue;
    std::vector<Row> rows;
    for (const SurfaceValue& face : run.solver.surface(boundary)) rows.push_back(keyed_row(face));
    rows = gather_rows(rows, kKeyWidth + kSurfaceWidth, run.ranks);
    for (Row& row : rows) {
      row.erase(row.begin(), row.begin() + kKeyWidth);
      if (!has_heat) row.pop_back();
    }
    run.ranks.on_root([&] { write_table(folder / table_file(TableKind::kSurface, name), header, rows); });
  }
}

}  // namespace skewflow
