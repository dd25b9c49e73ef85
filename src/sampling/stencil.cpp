#include "sampling/stencil.hpp"

#include <algorithm>

#include "grid/faces.hpp"

namespace skewflow {
namespace {

// In making up a miss, a whole second difference counts as much as a move by this part of a cell.
constexpr double kCostInCubes = 0.5;
constexpr double kCostInThinCells = 0.05;
constexpr double kMostSecondDifferences = 0.5;  // a circle takes 1/8, and a kink up to 3/8
constexpr double kLongestMove = 1.5;            // cells
constexpr double kThinCell = 10;                // the aspect ratio from which a move must respect the wall

// f(s) = f_0 + sum of arms l_a(s) (f_a - f_0) + mean of diagonals (s_a / t_a) (s_b / t_b) (f_ab - f_a - f_b + f_0),
// where arm a lies at the coordinate t_a and l_a is its Lagrange polynomial.
class Stencil {
 public:
  Stencil(const Grid& grid, const Location& location) : grid_(grid), location_(location) {
    Walker centre{{location.block, location.cell}, std::nullopt};
    if (!location.is_inside()) centre.face = location.face;
    add(centre);
    const CellGeometry geometry = grid.geometry(location.block, box_of(location.cell));
    for (int d = 0; d < grid.dimensions(); ++d) {
      if (centre.face && centre.face->axis == d) {
        const Vec3 area = outward_area(geometry, location.cell, *centre.face);
        armless_[d] = (norm(cell_edge(geometry, location.cell, d)) / norm(area)) * area;
      } else {
        add_arms(d, cell_edge(geometry, location.cell, d));
      }
    }
    for (int d = 0; d < grid.dimensions(); ++d) {
      for (int e = 0; e < d; ++e) add_diagonals(d, e);
    }
  }

  // The weights also interpolate the positions, and linear fields are exact once they hit the point. They miss it
  // mainly because the centres of cells lie inside a curved grid line, by 1/8 of their second difference along it.
  // A move along the gradient makes that up, but among thin cells it would lead to another layer, with another value.
  // Adding a multiple of the second difference along the line makes it up too, and stays within the layer. A
  // least-squares fit shares the miss between the two ways; as cells get thicker, the gradient takes all of it.
  std::vector<WeightedPlace> result() const {
    std::array<Vec3, 3> slopes = armless_;
    for (int d = 0; d < 3; ++d) {
      if (!arms_[d].empty()) slopes[d] = 0.5 * (displacement(unit_vector(d)) - displacement(-1 * unit_vector(d)));
    }
    std::array<Vec3, 3> second{};  // differences of the positions; these and the miss are measured in cells
    for (int d = 0; d < 3; ++d) {
      second[d] = components_in(slopes, displacement(unit_vector(d)) + displacement(-1 * unit_vector(d)));
    }
    Vec3 miss = components_in(slopes, location_.point - positions_[0] - displacement(location_.local));

    std::vector<double> all = weights(location_.local);
    const auto add_weights = [&](double factor, const Vec3& s) {
      const std::vector<double> more = weights(s);
      for (std::size_t n = 0; n < all.size(); ++n) all[n] += factor * more[n];
    };
    if (std::isfinite(norm(miss))) {
      const Vec3 thinness = relative_lengths(slopes);
      const double thinnest = *std::min_element(thinness.begin(), thinness.end());
      const Vec3 multiples = fit(second, miss, std::max(kCostInCubes * thinnest, kCostInThinCells));
      for (int d = 0; d < 3; ++d) {
        miss = miss - multiples[d] * second[d];
        add_weights(multiples[d], unit_vector(d));
        add_weights(multiples[d], -1 * unit_vector(d));
        add_weights(-2 * multiples[d], {});
      }
      // At an inflection of a wall there is no second difference, and a large miss can remain. Among thin cells the
      // move then shrinks towards the wall, so that values tend to the wall's.
      for (int d = 0; d < 3; ++d) {
        const double longest = std::min(room_to_wall(d) + kThinCell * thinness[d], kLongestMove);
        miss[d] = std::clamp(miss[d], -longest, longest);
      }
      add_weights(0.5, miss);
      add_weights(-0.5, -1 * miss);
    }
    std::vector<WeightedPlace> weighted;
    for (std::size_t n = 0; n < all.size(); ++n) weighted.push_back({places_[n], all[n]});
    return weighted;
  }

 private:
  struct Arm {
    std::size_t place = 0;
    Side side;
    double at = 0;
  };
  struct Diagonal {
    std::size_t place = 0;
    Arm a;
    Arm b;
    double share = 0;
  };

  std::size_t add(const Walker& place) {
    places_.push_back(place);
    positions_.push_back(place.position(grid_));
    return places_.size() - 1;
  }

  std::optional<Walker> step(std::size_t from, Side towards) const {
    const std::optional<Walker> next = places_[from].step(grid_, towards);
    if (next && places_[0].face && next->boundary(grid_) != places_[0].boundary(grid_)) return std::nullopt;
    return next;
  }

  void add_arms(int d, const Vec3& edge) {
    for (const bool high : {false, true}) {
      const Side side{d, high};
      const std::optional<Walker> next = step(0, side);
      if (!next) continue;
      const std::size_t place = add(*next);
      const double at = side.outward() * norm(positions_[place] - positions_[0]) / norm(edge);
      if (std::abs(at) > 1e-6) arms_[d].push_back({place, side, at});  // faces collapsed to a point lie on each other
    }
    armless_[d] = edge;
  }

  // The nearest counts most. There is none beyond a corner of the domain, nor where three or five blocks meet.
  void add_diagonals(int d, int e) {
    const auto nearness = [&](const Arm& arm) { return 0.51 + arm.side.outward() * location_.local[arm.side.axis]; };
    const std::size_t first = diagonals_.size();
    double total = 0;
    for (const Arm& a : arms_[d]) {
      for (const Arm& b : arms_[e]) {
        const std::optional<Walker> one_way = step(a.place, b.side);
        const std::optional<Walker> other_way = step(b.place, a.side);
        if (!one_way || !other_way || !one_way->is_at(*other_way)) continue;
        diagonals_.push_back({add(*one_way), a, b, nearness(a) * nearness(b)});
        total += diagonals_.back().share;
      }
    }
    for (std::size_t n = first; n < diagonals_.size(); ++n) diagonals_[n].share /= total;
  }

  // Minimises |miss - sum of b_d second_d|^2 + |cost b|^2.
  static Vec3 fit(const std::array<Vec3, 3>& second, const Vec3& miss, double cost) {
    std::array<Vec3, 3> matrix{};
    Vec3 right{};
    for (int d = 0; d < 3; ++d) {
      for (int e = 0; e < 3; ++e) matrix[d][e] = dot(second[d], second[e]);
      matrix[d][d] += cost * cost;
      right[d] = dot(second[d], miss);
    }
    Vec3 multiples = components_in(matrix, right);
    for (double& b : multiples)
      b = std::isfinite(b) ? std::clamp(b, -kMostSecondDifferences, kMostSecondDifferences) : 0;
    return multiples;
  }

  // In cells, and at most one.
  double room_to_wall(int d) const {
    double room = 1;
    for (const Arm& arm : arms_[d]) {
      if (places_[arm.place].face && !places_[0].face) room = std::min(room, std::abs(arm.at - location_.local[d]));
    }
    return room;
  }

  // Of the longest.
  Vec3 relative_lengths(const std::array<Vec3, 3>& slopes) const {
    const Vec3 lengths{norm(slopes[0]), norm(slopes[1]), norm(slopes[grid_.dimensions() - 1])};
    return (1 / largest_component(lengths)) * lengths;
  }

  // The interpolated position, from the centre.
  Vec3 displacement(const Vec3& s) const {
    const std::vector<double> all = weights(s);
    Vec3 sum{};
    for (std::size_t n = 1; n < all.size(); ++n) sum = sum + all[n] * (positions_[n] - positions_[0]);
    return sum;
  }

  std::vector<double> weights(const Vec3& s) const {
    std::vector<double> all(places_.size());
    all[0] = 1;
    for (int d = 0; d < 3; ++d) {
      for (const Arm& arm : arms_[d]) {
        double weight = s[d] / arm.at;
        for (const Arm& other : arms_[d]) weight *= &other == &arm ? 1 : (s[d] - other.at) / (arm.at - other.at);
        all[arm.place] += weight;
        all[0] -= weight;
      }
    }
    for (const auto& [place, a, b, share] : diagonals_) {
      const double weight = share * s[a.side.axis] / a.at * s[b.side.axis] / b.at;
      all[place] += weight;
      all[a.place] -= weight;
      all[b.place] -= weight;
      all[0] += weight;
    }
    return all;
  }

  const Grid& grid_;
  std::array<Vec3, 3> armless_{{{}, {}, {0, 0, 1}}};  // for directions without arms, a vector along them
  Location location_;
  std::vector<Walker> places_;
  std::vector<Vec3> positions_;
  std::array<std::vector<Arm>, 3> arms_;
  std::vector<Diagonal> diagonals_;
};

}  // namespace

std::vector<WeightedPlace> interpolation_weights(const Grid& grid, const Location& location) {
  return Stencil(grid, location).result();
}

}  // namespace skewflow
