#include "flow/boundaries/outflows.hpp"

#include <algorithm>
#include <map>
#include <set>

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

Piece piece_of(const BoundarySite& site, int dimensions) {
  double reach = 0;  // a little more than from the face's centre to its corners
  for (int m = 0; m < dimensions; ++m) reach += m == site.face.side.axis ? 0 : 0.6 / norm(site.index_gradient[m]);
  const Vec3 margin{reach, reach, reach};
  return {{site.face.boundary, site.block, side_number(site.face.side)},
          site.centre,
          site.centre - margin,
          site.centre + margin};
}

}  // namespace

Outflows::Outflows(const Case& setup, const Mesh& mesh) : mesh_(mesh) {
  std::set<std::string> distinct;
  for (const Boundary& boundary : setup.boundaries) {
    given_.push_back(boundary.pressure);
    if (boundary.type != BoundaryType::kOutflow) continue;
    has_outflow_ = true;
    distinct.insert(boundary.pressure.value_or(Formula()).canonical_text());
    if (boundary.pressure && !boundary.pressure->is_zero()) reserve();
    drive_the_flow = drive_the_flow || distinct.size() > 1;
  }
  set_time(0);
  upload();
}

void Outflows::reserve() {
  has_pressure_ = true;
  pressure = new_array<Real>("outflow pressure", mesh_.boundary.stencils.size());
  on_host_ = Kokkos::create_mirror_view(pressure);
}

void Outflows::find_openings() {
  if (!has_outflow_ || !opening_points.empty()) return;
  if (!has_pressure_) reserve();
  std::map<std::array<int, 3>, Piece> pieces;
  for (int n = 0; n < static_cast<int>(mesh_.boundary.sites.size()); ++n) {
    const BoundarySite& site = mesh_.boundary.sites[n];
    const std::optional<Formula>& given = given_[site.face.boundary];
    if (mesh_.boundary.stencils[n].kind != FaceKind::kOutflow || (given && given->depends_on_space())) continue;
    faces.push_back({n});
    const Piece piece = piece_of(site, mesh_.dimensions);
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
  for (Face& face : faces) face.opening = opening_of[piece_of(mesh_.boundary.sites[face.index], mesh_.dimensions).key];
}

void Outflows::set_time(double time) {
  if (!has_pressure_) return;
  std::array<double, 2> extremes{-HUGE_VAL, -HUGE_VAL};
  Kokkos::fence();
  mesh_.ranks.together([&] {
    for (std::size_t n = 0; n < pressure.size(); ++n) {
      if (mesh_.boundary.stencils[n].kind != FaceKind::kOutflow) continue;
      const BoundarySite& site = mesh_.boundary.sites[n];
      const std::optional<Formula>& given = given_[site.face.boundary];
      on_host_(n) = given ? (*given)(site.centre, time) : 0;
      extremes = {std::max(extremes[0], on_host_(n)), std::max(extremes[1], -on_host_(n))};
    }
  });
  mesh_.ranks.max(extremes.data(), extremes.size());
  pressure_spread = std::max(extremes[0] + extremes[1], 0.0);
}

void Outflows::add_hydrostatic_pressure(const std::vector<double>& on_faces) {
  if (opening_points.empty()) return;
  std::vector<double> sums(2 * opening_points.size());  // of area, and of pressure times area
  for (std::size_t n = 0; n < faces.size(); ++n) {
    const double area = mesh_.boundary.stencils[faces[n].index].size;
    sums[2 * faces[n].opening] += area;
    sums[2 * faces[n].opening + 1] += area * on_faces[n];
  }
  mesh_.ranks.sum(sums.data(), sums.size());
  for (std::size_t n = 0; n < faces.size(); ++n)
    on_host_(faces[n].index) += on_faces[n] - sums[2 * faces[n].opening + 1] / sums[2 * faces[n].opening];
}

bool Outflows::upload() {
  if (has_pressure_) Kokkos::deep_copy(pressure, on_host_);
  return has_pressure_;
}

}  // namespace skewflow
