#include "flow/boundaries/outflows.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "kernels/vector_algebra.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

// The faces of one boundary on one side of one block, and a box around them.
struct Piece {
  std::array<int, 3> key{};
  Vec3 point{};
  Vec3 lowest{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Vec3 highest{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void include(const Piece& other) {
    point = lowest[0] == HUGE_VAL ? other.point : std::min(point, other.point);
    key = other.key;
    for (int a = 0; a < 3; ++a) {
      lowest[a] = std::min(lowest[a], other.lowest[a]);
      highest[a] = std::max(highest[a], other.highest[a]);
    }
  }
  bool touches(const Piece& other) const {
    for (int a = 0; a < 3; ++a) {
      if (lowest[a] > other.highest[a] || other.lowest[a] > highest[a]) return false;
    }
    return true;
  }
};

Piece piece_of(const Mesh& mesh, int face) {
  const BoundarySite& site = mesh.boundary.sites[face];
  double reach = 0;  // a little more than from the face's centre to its corners
  for (int m = 0; m < mesh.dimensions; ++m) {
    const double* gradient = mesh.boundary.places[face].index_gradient[m];
    reach += m == site.face.side.axis ? 0 : 0.6 / norm({gradient[0], gradient[1], gradient[2]});
  }
  const Vec3 margin{reach, reach, reach};
  return {{site.face.boundary, site.block, side_number(site.face.side)},
          site.centre,
          site.centre - margin,
          site.centre + margin};
}

std::vector<std::optional<Formula>> given_pressures(const Case& setup) {
  std::vector<std::optional<Formula>> formulas;
  for (const Boundary& boundary : setup.boundaries) {
    const bool is_outflow = boundary.type == BoundaryType::kOutflow;
    formulas.push_back(is_outflow ? std::optional(boundary.pressure.value_or(Formula())) : std::nullopt);
  }
  return formulas;
}

}  // namespace

Outflows::Outflows(const Case& setup, const Mesh& mesh, const kernels::BoundaryFaces& all_faces,
                   const FacesOfBoundaries& lists)
    : mesh_(mesh), given_(given_pressures(setup)), formulas_(mesh, all_faces, lists, given_) {
  std::set<std::string> distinct;
  for (const Boundary& boundary : setup.boundaries) {
    if (boundary.type != BoundaryType::kOutflow) continue;
    has_outflow_ = true;
    distinct.insert(boundary.pressure.value_or(Formula()).canonical_text());
    if (boundary.pressure && !boundary.pressure->is_zero()) reserve();
    drive_the_flow = drive_the_flow || distinct.size() > 1;
  }
  set_time(0);
}

void Outflows::reserve() {
  has_pressure_ = true;
  pressure = new_array<Real>("outflow pressure", mesh_.boundary.stencils.size());
  given_values_ = new_array<Real>("given outflow pressure", pressure.size());
}

void Outflows::find_openings() {
  if (!has_outflow_ || !opening_points.empty()) return;
  if (!has_pressure_) reserve();
  std::map<std::array<int, 3>, Piece> pieces;
  for (int n = 0; n < static_cast<int>(mesh_.boundary.sites.size()); ++n) {
    const BoundarySite& site = mesh_.boundary.sites[n];
    if (mesh_.boundary.stencils[n].kind != FaceKind::kOutflow) continue;
    if (const std::optional<Formula>& given = given_[site.face.boundary]; given && given->depends_on_space()) continue;
    faces.push_back({n});
    const Piece piece = piece_of(mesh_, n);
    pieces[piece.key].include(piece);
  }
  std::vector<Piece> own;
  own.reserve(pieces.size());
  for (const auto& entry : pieces) own.push_back(entry.second);
  for (const Piece& piece : gather_values(own, mesh_.ranks)) pieces[piece.key].include(piece);

  std::map<std::array<int, 3>, int> opening_of;
  for (const auto& [key, seed] : pieces) {
    if (!opening_of.emplace(key, static_cast<int>(opening_points.size())).second) continue;
    for (std::vector<const Piece*> open{&seed}; !open.empty();) {
      const Piece& piece = *open.back();
      open.pop_back();
      for (const auto& [other_key, other] : pieces) {
        if (piece.touches(other) && opening_of.emplace(other_key, opening_of[key]).second) open.push_back(&other);
      }
    }
    opening_points.push_back(seed.point);
  }
  std::vector<int> index_list;
  std::vector<int> opening_list;
  for (Face& face : faces) {
    index_list.push_back(face.index);
    opening_list.push_back(face.opening = opening_of[piece_of(mesh_, face.index).key]);
  }
  indices = to_device<int>("outflow faces", index_list);
  openings = GroupMeans(opening_list, areas(), static_cast<int>(opening_points.size()), mesh_.ranks);
}

std::vector<double> Outflows::areas() const {
  std::vector<double> all;
  all.reserve(faces.size());
  for (const Face& face : faces) all.push_back(mesh_.boundary.stencils[face.index].size);
  return all;
}

void Outflows::set_time(double time) {
  if (!has_pressure_) return;
  if (std::isnan(time_) || (time != time_ && formulas_.vary_in_time())) {
    time_ = std::nan("");  // until all of this has worked
    formulas_.evaluate(time, given_values_);
    double highest = -HUGE_VAL;
    double lowest = HUGE_VAL;
    for (const Totals<2, 3>& totals : formulas_.totals()) {
      highest = std::max(highest, totals[kernels::kGivenHighest]);
      lowest = std::min(lowest, -totals[kernels::kGivenLowest]);
    }
    pressure_spread = std::max(highest - lowest, 0.0);
    level = highest >= lowest ? 0.5 * (highest + lowest) : 0;
    time_ = time;
  }
  if (pressure.size() > 0) kernels::assign_scaled(1.0, given_values_, pressure);
}

void Outflows::centre(const Scalars& on_faces) const {
  if (!opening_points.empty()) kernels::subtract_group_values(openings.group_of, openings.of(on_faces), on_faces);
}

}  // namespace skewflow
