#include "output/sheets/surface_statistics.hpp"

#include <array>
#include <cmath>
#include <map>

#include "output/azimuthal_average.hpp"
#include "output/files/csv.hpp"
#include "output/files/xdmf.hpp"
#include "output/result_folder.hpp"
#include "output/sheets/sheet.hpp"

namespace skewflow {
namespace {

constexpr double kFlat = 0.9999;  // the length of a mean unit normal

struct Face {
  int block = 0;
  Index3 cell{};
  double area = 0;
  Vec3 centre{};
  Vec3 normal{};
  double wall_distance = 0;
  SurfaceMean mean;
  double y_plus = 0;
};

// On the root, in the order of the sheet.
std::vector<Face> gather_faces(const RunView& run, const Sheet& sheet, int boundary,
                               const std::vector<SurfaceMean>& means) {
  const std::vector<SurfaceFace> places = run.solver.surface_faces(boundary);
  const std::vector<SurfaceValue> values = run.solver.surface(boundary);
  std::vector<Face> own;
  for (std::size_t n = 0; n < values.size(); ++n) {
    const SurfaceValue& face = values[n];
    const double area = norm(face.area);
    own.push_back(
        {face.block, face.cell, area, face.centre, (1 / area) * face.area, places[n].wall_distance, means[n]});
  }
  return sheet.gathering(places, run.ranks)(own);
}

// The faces that are averaged together, sorted by block, side, k, j and i.
std::vector<std::vector<std::int64_t>> groups_of(const Sheet& sheet, const std::array<bool, 3>& averaged) {
  std::map<std::array<int, 5>, std::vector<std::int64_t>> by_key;
  for (const Sheet::Piece& piece : sheet.pieces()) {
    const int side = side_number({piece.axis, piece.high.value()});
    for_each_index(piece.cells, [&](const Index3& cell) {
      const auto kept = [&](int axis) { return averaged[axis] ? 0 : cell[axis]; };
      by_key[{piece.block, side, kept(2), kept(1), kept(0)}].push_back(piece.first + piece.cells.offset(cell));
    });
  }
  std::vector<std::vector<std::int64_t>> groups;
  groups.reserve(by_key.size());
  for (auto& entry : by_key) groups.push_back(std::move(entry.second));
  return groups;
}

// y+ = d u_tau / nu, where u_tau^2 is the mean shear along the face.
double y_plus(const Face& face, double viscosity) {
  const Vec3 along = face.mean.shear - dot(face.mean.shear, face.normal) * face.normal;
  return viscosity > 0 ? face.wall_distance * std::sqrt(norm(along)) / viscosity : 0;
}

// Gives each face the loads of its group, averaged by area, and returns the whole group as one face. Round the axis
// of a sector, vectors are averaged in cylindrical components.
Face average(const std::vector<std::int64_t>& group, const std::optional<Turn>& turn, double viscosity,
             std::vector<Face>& faces) {
  const auto frame = [&](const Face& face) { return turn ? turn->frame_at(face.centre) : kIdentity; };
  const Vec3 origin = turn ? turn->point : Vec3{};
  const Face first = faces[group[0]];
  Face whole{first.block, first.cell, 0, {}, {}, 0, {}};
  for (const std::int64_t n : group) whole.area += faces[n].area;
  for (const std::int64_t n : group) {
    const Face& face = faces[n];
    const double share = face.area / whole.area;
    const Matrix3 own = frame(face);
    whole.centre = whole.centre + share * (own * (face.centre - origin));
    whole.normal = whole.normal + share * (own * face.normal);
    whole.mean.shear = whole.mean.shear + share * (own * face.mean.shear);
    whole.wall_distance += share * face.wall_distance;
    whole.mean.pressure += share * face.mean.pressure;
    whole.mean.heat_flux += share * face.mean.heat_flux;
    whole.y_plus += share * y_plus(face, viscosity);
  }
  for (const std::int64_t n : group) {
    const double deviation = faces[n].mean.pressure - whole.mean.pressure;
    whole.mean.pressure_variance +=
        faces[n].area / whole.area * (faces[n].mean.pressure_variance + deviation * deviation);
  }
  // Where the faces look different ways their shears cancel in the mean, as on a rotating cylinder.
  if (norm(whole.normal) > kFlat) whole.y_plus = y_plus(whole, viscosity);
  for (const std::int64_t n : group) {
    faces[n].mean = whole.mean;
    faces[n].mean.shear = transposed(frame(faces[n])) * whole.mean.shear;
    faces[n].y_plus = whole.y_plus;
  }
  whole.centre = origin + transposed(frame(first)) * whole.centre;
  whole.normal = transposed(frame(first)) * whole.normal;
  whole.mean.shear = faces[group[0]].mean.shear;
  return whole;
}

void write_rows(const std::filesystem::path& file, const std::vector<Face>& groups, bool has_heat) {
  std::vector<Row> rows;
  for (const Face& group : groups) {
    const SurfaceMean& mean = group.mean;
    rows.push_back({group.block + 1.0, group.cell[0] + 1.0, group.cell[1] + 1.0, group.cell[2] + 1.0, group.centre[0],
                    group.centre[1], group.centre[2], group.area, group.normal[0], group.normal[1], group.normal[2],
                    mean.pressure, std::sqrt(mean.pressure_variance), mean.shear[0], mean.shear[1], mean.shear[2],
                    group.y_plus});
    if (has_heat) rows.back().push_back(mean.heat_flux);
  }
  const std::string header = "block,i,j,k,x,y,z,area,normal_x,normal_y,normal_z,p,p_rms,shear_x,shear_y,shear_z,y_plus";
  write_table(file, header + (has_heat ? ",heat_flux" : ""), rows);
}

std::vector<SheetArray> arrays_of(const std::vector<Face>& faces, bool has_heat) {
  const auto column = [&](const auto& value_of) {
    std::vector<double> values;
    values.reserve(faces.size());
    for (const Face& face : faces) values.push_back(value_of(face));
    return values;
  };
  const auto shear = [&](int a) { return column([a](const Face& face) { return face.mean.shear[a]; }); };
  std::vector<SheetArray> arrays{
      {"mean_pressure", {column([](const Face& face) { return face.mean.pressure; })}},
      {"rms_pressure", {column([](const Face& face) { return std::sqrt(face.mean.pressure_variance); })}},
      {"mean_shear", {shear(0), shear(1), shear(2)}},
      {"y_plus", {column([](const Face& face) { return face.y_plus; })}}};
  if (has_heat) arrays.push_back({"mean_heat_flux", {column([](const Face& face) { return face.mean.heat_flux; })}});
  return arrays;
}

void write_boundary(const std::filesystem::path& folder, const RunView& run, int boundary,
                    const std::vector<SurfaceMean>& means) {
  const Sheet sheet(run.grid, boundary);
  std::vector<Face> faces = gather_faces(run, sheet, boundary, means);
  const std::vector<std::vector<Vec3>> nodes = sheet.gather_nodes(run.ranks);
  run.ranks.on_root([&] {
    const std::array<bool, 3>& directions = run.setup.statistics.value().average;
    const std::optional<Turn> turn = AzimuthalAverage::turn_along(run.grid.topology(), directions);
    const bool has_heat = run.setup.physics.prandtl.has_value();
    std::vector<Face> groups;
    for (const std::vector<std::int64_t>& group : groups_of(sheet, directions))
      groups.push_back(average(group, turn, run.setup.physics.viscosity(), faces));

    const std::string table = table_file(TableKind::kSurfaceMeans, run.setup.boundaries[boundary].name);
    write_rows(folder / table, groups, has_heat);
    const std::filesystem::path data = folder / arrays_beside(table);
    XdmfDataset dataset{data.filename().string(), data.filename().string(), {}, std::nullopt};
    BlockFile file(data, "statistics", sheet.topology(), Communicator::self());
    file.set_time(run.solver.diagnostics().step, run.solver.diagnostics().time);
    sheet.write_nodes(file, nodes);
    for (const SheetArray& array : arrays_of(faces, has_heat)) {
      sheet.write(file, array, false);
      dataset.arrays.push_back({array.name, static_cast<int>(array.components.size())});
    }
    file.finish();
    write_text(folder / index_beside(table), xdmf_document(xdmf_grid(sheet.topology(), dataset)));
  });
}

}  // namespace

void write_surface_statistics(const std::filesystem::path& folder, const RunView& run) {
  for (int boundary = 0; boundary < static_cast<int>(run.setup.boundaries.size()); ++boundary) {
    if (const auto means = run.solver.surface_means(boundary)) write_boundary(folder, run, boundary, *means);
  }
}

}  // namespace skewflow
