#include "output/sheets/planes.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

std::vector<PatchCell> cells_and_ghosts(const std::vector<SurfaceFace>& faces) {
  std::vector<PatchCell> cells(2 * faces.size());
  for (std::size_t n = 0; n < faces.size(); ++n) {
    cells[n] = faces[n].inside;
    cells[faces.size() + n] = {faces[n].inside.patch, beyond(faces[n].inside.cell, faces[n].side)};
  }
  return cells;
}

}  // namespace

PlaneSeries::PlaneSeries(const std::filesystem::path& results, const RunView& run, const Plane& plane,
                         const Sheet& sheet, std::vector<Warning>& warnings)
    : folder_(results / kPlanesFolder),
      run_(run),
      plane_(plane),
      sheet_(sheet),
      cells_(plane.boundary ? cells_and_ghosts(run.solver.surface_faces(*plane.boundary)) : sheet.own_cells()),
      gather_(plane.boundary ? sheet.gathering(run.solver.surface_faces(*plane.boundary), run.ranks)
                             : sheet.gathering(run.ranks)) {
  const std::vector<std::vector<Vec3>> nodes = sheet.gather_nodes(run.ranks);
  run.ranks.on_root([&] {
    make_folder(folder_ / plane.name);
    series_.emplace(folder_, plane.name, sheet.topology(), run.solver.diagnostics().step, warnings);
    BlockFile file(folder_ / nodes_file(plane.name), "grid", sheet.topology(), Communicator::self());
    sheet.write_nodes(file, nodes);
    file.finish();
  });
}

std::vector<SheetArray> PlaneSeries::gather_cells() const {
  std::vector<SheetArray> arrays;
  for (const std::string& name : plane_.fields) {
    arrays.push_back({name, {}});
    for (const std::string& source : run_.components_of(name))
      arrays.back().components.push_back(gather_(run_.solver.values_at(source, cells_)));
  }
  return arrays;
}

std::vector<SheetArray> PlaneSeries::gather_faces() const {
  const std::vector<SurfaceValue> faces = run_.solver.surface(plane_.boundary.value());
  std::vector<SheetArray> arrays;
  for (const std::string& name : plane_.fields) {
    std::vector<std::vector<double>>& components = arrays.emplace_back(SheetArray{name, {}}).components;
    if (name == "pressure") {
      components.push_back(gather_(faces, [](const SurfaceValue& face) { return face.pressure; }));
    } else if (name == "heat_flux") {
      components.push_back(gather_(faces, [](const SurfaceValue& face) { return face.heat_flux; }));
    } else if (name == "shear") {
      for (int a = 0; a < 3; ++a)
        components.push_back(gather_(faces, [a](const SurfaceValue& face) { return face.shear[a]; }));
    } else {
      for (const std::string& source : run_.components_of(name)) {
        std::vector<double> values = run_.solver.values_at(source, cells_);
        for (std::size_t n = 0; n < faces.size(); ++n) values[n] = 0.5 * (values[n] + values[faces.size() + n]);
        values.resize(faces.size());
        components.push_back(gather_(values));
      }
    }
  }
  return arrays;
}

void PlaneSeries::write() {
  const Diagnostics& state = run_.solver.diagnostics();
  const std::vector<SheetArray> arrays = plane_.boundary ? gather_faces() : gather_cells();
  run_.ranks.on_root([&] {
    FileSeries& series = series_.value();
    if (series.last_step() == state.step) return;
    BlockFile file(folder_ / step_file(plane_.name, state.step), "plane", sheet_.topology(), Communicator::self());
    file.set_time(state.step, state.time);
    for (const SheetArray& array : arrays) sheet_.write(file, array, run_.setup.output.single_precision);
    file.finish();
    series.add(state.step);
    series.write_index_if_due();
  });
}

void PlaneSeries::complete_index() {
  run_.ranks.on_root([&] { series_.value().write_index(); });
}

void require_same_plane(const std::filesystem::path& results, const Plane& plane, const Sheet& sheet) {
  const std::filesystem::path folder = results / kPlanesFolder;
  std::error_code ignored;
  if (series_steps(folder, plane.name).empty() || !std::filesystem::exists(folder / nodes_file(plane.name), ignored))
    return;
  if (sheet.is_in(Hdf5File(folder / nodes_file(plane.name)))) return;
  throw InputError(fmt::format("{}: {} holds the series of another plane; give this one a new name", plane.place,
                               (folder / plane.name).string()));
}

}  // namespace skewflow
