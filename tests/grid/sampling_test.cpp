#include "sampling/sampler.hpp"
#include "sampling/stream_function.hpp"
#include "support.hpp"

namespace skewflow {
namespace {

using Function = std::function<double(const Vec3&)>;

double linear(const Vec3& p) { return 1 + 2 * p[0] - 3 * p[1] + 0.5 * p[2]; }
double wavy(const Vec3& p) {
  return std::sin(2 * M_PI * p[0] + 1) * std::cos(2 * M_PI * p[1]) * std::cos(2 * M_PI * p[2]);
}

// As the solver gives it; ghosts that it does not promise are NaN.
HostField field_of(const Grid& grid, const Function& inside, const Function& on_boundary) {
  HostField field;
  for (int index = 0; index < static_cast<int>(grid.patches().size()); ++index) {
    const CellGeometry geometry = grid.geometry(index);
    const Box box = grid.patches()[index].cells.grown(1, 1, grid.dimensions());
    std::vector<double> values(box.count(), NAN);
    for_each_index(grid.patches()[index].cells,
                   [&](const Index3& cell) { values[box.offset(cell)] = inside(geometry.centre(cell)); });
    for (const BoundaryFace& face : grid.boundary_faces(index)) {
      values[box.offset(beyond(face.cell, face.side))] =
          2 * on_boundary(face_centre(geometry, face.cell, face.side)) - values[box.offset(face.cell)];
    }
    field.push_back({box, values});
  }
  return field;
}

std::vector<double> sample(const Grid& grid, const std::vector<Vec3>& points, const HostField& field) {
  const Sampler sampler(grid, {"line", points, "case.yaml:9"}, Communicator::self());
  std::vector<double> values;
  for (const PatchCell& at : sampler.cells()) values.push_back(field[at.patch](at.cell));
  return sampler(values.data());
}

double largest_error(const Grid& grid, const std::vector<Vec3>& points, const Function& exact) {
  const std::vector<double> values = sample(grid, points, field_of(grid, exact, exact));
  double largest = 0;
  for (std::size_t n = 0; n < points.size(); ++n) {
    const double error = std::abs(values[n] - exact(points[n]));
    largest = std::isnan(error) ? INFINITY : std::max(largest, error);
  }
  return largest;
}

std::vector<Vec3> random_points(int count, const std::function<Vec3(const Vec3&)>& from_unit_box) {
  std::mt19937 random(6);
  std::uniform_real_distribution<double> unit;
  std::vector<Vec3> points(count);
  for (Vec3& point : points) point = from_unit_box({unit(random), unit(random), unit(random)});
  return points;
}

std::vector<Vec3> circle(double radius) {
  return random_points(100, [&](const Vec3& s) {
    return radius * Vec3{std::cos(2 * M_PI * s[0]), std::sin(2 * M_PI * s[0]), 0};
  });
}

std::string walls(int dimensions) {
  return std::string("\nboundaries: {walls: {type: wall, faces: [imin, imax, jmin, jmax") +
         (dimensions == 3 ? ", kmin, kmax]}}" : "]}}");
}

Grid annulus(const std::string& stretch) {
  return grid_of(case_of("grid: {cells: [24, 20], stretch: [0, " + stretch +
                         "], x: (1 + eta)*cos(2*pi*xi), y: (1 + eta)*sin(2*pi*xi)}\n"
                         "boundaries: {walls: {type: wall, faces: [jmin, jmax]}}"));
}

TEST(Sampler, LinearFieldsAreExactHoweverBlocksAreCut) {
  std::mt19937 random(7);
  for (int trial = 0; trial < 8; ++trial) {
    const int dimensions = 2 + trial % 2;
    const NodeBlock whole = warped_box({9, 8, dimensions == 3 ? 7 : 1}, dimensions);
    const auto grid_from = [&](const std::vector<NodeBlock>& blocks) {
      return grid_of(
          case_of_file(TemporaryFile(plot3d_bytes(blocks, {Storage::kRaw, dimensions})).path, "", walls(dimensions)));
    };
    const Grid one = grid_from({whole});
    const Grid many = grid_from(cut_at_random(whole, dimensions, 3, random));
    std::vector<Vec3> points = random_points(100, [&](const Vec3& s) {
      return warped({0.02 + 0.96 * s[0], 0.02 + 0.96 * s[1], dimensions == 3 ? 0.02 + 0.96 * s[2] : 0}, dimensions);
    });
    EXPECT_LT(largest_error(many, points, linear), 1e-12);
    for (std::size_t n = 0; n < whole.nodes.size(); n += 3 * dimensions) points.push_back(whole.nodes[n]);
    EXPECT_THAT(sample(many, points, field_of(many, wavy, wavy)),
                testing::Pointwise(testing::DoubleNear(1e-12), sample(one, points, field_of(one, wavy, wavy))));
  }
}

TEST(Sampler, QuadraticsAreExactOnAStretchedBox) {
  const Grid grid = grid_of(case_of("grid: {cells: [7, 6, 5], stretch: [3, 1, 2]}" + walls(3)));
  const auto quadratic = [](const Vec3& p) { return linear(p) * linear({p[1], p[2], p[0]}); };
  EXPECT_LT(largest_error(grid, random_points(300, [](const Vec3& s) { return s; }), quadratic), 1e-12);
  const std::vector<Vec3> on_walls = random_points(100, [](const Vec3& s) {
    return Vec3{s[0], std::round(s[1]), s[2]};
  });
  EXPECT_LT(largest_error(grid, on_walls, linear), 1e-12);
  EXPECT_LT(largest_error(grid, {{0, 0, 0}, {1, 1, 1}, {1, 0.3, 0}}, linear), 1e-12);
}

TEST(Sampler, ThirdOrderAcrossPeriodicSides) {
  const auto error = [](int cells) {
    const TemporaryFile file(plot3d_bytes({warped_box({cells, cells, 1}, 2)}, {Storage::kRaw, 2}));
    std::vector<Vec3> points = random_points(500, [](const Vec3& s) {
      return warped({0.002 + 0.996 * s[0], 0.002 + 0.996 * s[1], 0}, 2);
    });
    points.push_back(warped({}, 2));
    return largest_error(grid_of(case_of_file(file.path, "periodic: [i, j]")), points, wavy);
  };
  EXPECT_GT(std::log2(error(16) / error(64)) / 2, 2.7);
}

TEST(Sampler, SecondOrderWhereThreeBlocksMeet) {
  std::vector<Vec3> points = random_points(300, [](const Vec3& s) {
    return Vec3{0.3 + 0.2 * s[0], 0.3 + 0.2 * s[1], 0};
  });
  points.push_back({0.4, 0.4, 0});
  const auto butterfly = [](int n) {
    return grid_of(case_of("constants: {n: " + std::to_string(n) + "}" + kButterfly +
                           "boundaries: {rim: {type: wall, faces: [imax]}}"));
  };
  EXPECT_LT(largest_error(butterfly(8), points, linear), 1e-12);
  EXPECT_GT(std::log2(largest_error(butterfly(8), points, wavy) / largest_error(butterfly(32), points, wavy)) / 2, 1.9);
}

TEST(Sampler, PointsOnCurvedWallsGetTheWallsValue) {
  for (const std::string stretch : {"0", "6"}) {  // With 6, the arc over a face spans several cells.
    const Grid grid = annulus(stretch);
    const HostField field = field_of(grid, linear, [](const Vec3& p) { return norm(p) < 1.5 ? 7.0 : -7.0; });
    EXPECT_THAT(sample(grid, circle(1), field), testing::Each(testing::DoubleNear(7, 1e-13)));
    EXPECT_THAT(sample(grid, circle(2), field), testing::Each(testing::DoubleNear(-7, 1e-13)));
  }
}

TEST(Sampler, ThinCurvedCellsGiveNoWildValues) {
  const Grid grid = annulus("6");
  const auto layer_profile = [](const Vec3& p) { return std::tanh(20 * (norm(p) - 1)); };
  for (const double radius : {1.001, 1.01, 1.03, 1.98, 1.99})
    EXPECT_LT(largest_error(grid, circle(radius), layer_profile), 0.2) << radius;
}

// A boundary layer on cells of 1e-4 diameters, far thinner than the gap between a flat face and the wall.
class ThinLayer {
 public:
  // `place` gives the point at an angle, a distance from the wall and a z from 0 to 1.
  using Place = std::function<Vec3(double angle, double distance, double z)>;

  ThinLayer(const Place& place, int cells_round, int dimensions) : place_(place), dimensions_(dimensions) {
    const int layers = cells_round / 2;
    const int span = dimensions == 3 ? cells_round / 8 : 0;
    const auto distance = [&](int j) { return 1e-4 * j + 0.05 * std::pow(1.0 * j / layers, 4); };
    const NodeBlock block = make_block({cells_round + 1, layers + 1, span + 1}, [&](const Index3& n) {
      return place(2 * M_PI * n[0] / cells_round, distance(n[1]), 1.0 * n[2] / std::max(span, 1));
    });
    const TemporaryFile file(plot3d_bytes({block}, {Storage::kRaw, dimensions}));
    const std::string faces = dimensions == 3 ? "[jmin, jmax, kmin, kmax]" : "[jmin, jmax]";
    grid_.emplace(grid_of(case_of_file(file.path, "", "\nboundaries: {walls: {faces: " + faces + "}}")));

    // As the solver holds it: each cell has the value of its layer.
    PatchValues& values = field_.emplace_back(PatchValues{grid_->patches()[0].cells.grown(1, 1, dimensions), {}});
    for_each_index(values.box, [&](const Index3& cell) {
      const double angle = 2 * M_PI * (cell[0] + 0.5) / cells_round;
      const int j = std::clamp(cell[1], 0, layers - 1);
      const double inside = exact(angle, (distance(j) + distance(j + 1)) / 2);
      values.values.push_back(j == cell[1] ? inside : 2 * exact(angle, distance(std::max(cell[1], 0))) - inside);
    });
  }

  // Along lines that start on the true wall.
  double largest_error(const std::vector<double>& distances) const {
    std::vector<Vec3> points;
    std::vector<double> expected;
    for (const Vec3& s : random_points(dimensions_ == 3 ? 6 : 30, [](const Vec3& s) { return s; })) {
      for (const double distance : distances) {
        points.push_back(place_(2 * M_PI * s[0], distance, dimensions_ == 3 ? s[2] : 0));
        expected.push_back(exact(2 * M_PI * s[0], distance));
      }
    }
    const std::vector<double> values = sample(*grid_, points, field_);
    double largest = 0;
    for (std::size_t n = 0; n < values.size(); ++n) {
      largest = std::isnan(values[n]) ? INFINITY : std::max(largest, std::abs(values[n] - expected[n]));
    }
    return largest;
  }

 private:
  static double exact(double angle, double distance) { return std::tanh(distance / 0.02) * std::sin(angle); }

  Place place_;
  int dimensions_;
  std::optional<Grid> grid_;
  HostField field_;
};

// `side` is 1 for fluid outside the wall, and -1 for fluid inside it.
ThinLayer::Place ellipse(double width, double side) {
  return [=](double angle, double distance, double z) {
    const Vec3 normal{0.5 * std::cos(angle), width * std::sin(angle), 0};
    return Vec3{width * std::cos(angle), 0.5 * std::sin(angle), z} + (side * distance / norm(normal)) * normal;
  };
}

ThinLayer::Place sphere(double side) {
  return [=](double angle, double distance, double z) {
    const double latitude = z - 0.5;
    return (0.5 + side * distance) *
           Vec3{std::cos(angle) * std::cos(latitude), std::sin(angle) * std::cos(latitude), std::sin(latitude)};
  };
}

TEST(Sampler, SecondOrderInThinCellsOnCurvedWalls) {
  const std::vector<double> distances{0, 1e-6, 5e-5, 3e-4, 1e-3, 3e-3, 0.01, 0.03};
  for (const double side : {1, -1}) {
    for (const auto& [place, dimensions] :
         {std::pair{ellipse(0.5, side), 2}, {ellipse(0.7, side), 2}, {sphere(side), 3}}) {
      const double coarse = ThinLayer(place, 32, dimensions).largest_error(distances);
      const double fine = ThinLayer(place, 128, dimensions).largest_error(distances);
      EXPECT_LT(coarse, 0.01) << side;  // taking the flat faces for the wall gives over 0.1
      EXPECT_GT(std::log2(coarse / fine) / 2, 1.8) << side;
    }
  }
}

TEST(Sampler, WallGradientIsRightInThinCells) {
  for (const double side : {1, -1}) {
    const ThinLayer layer(ellipse(0.5, side), 32, 2);
    for (const double distance : {5e-5, 2e-4, 1e-3})
      EXPECT_LT(layer.largest_error({distance}), 0.03 * distance / 0.02) << side << " " << distance;
  }
}

TEST(Sampler, LinearFieldsAreExactInThinCurvedCells) {
  const Grid grid = annulus("6");
  for (const double radius : {1.000001, 1.001, 1.01, 1.5, 1.99, 1.999999})
    EXPECT_LT(largest_error(grid, circle(radius), linear), 1e-11) << radius;
}

TEST(Sampler, KinksDoNotBendStraightWalls) {
  const Grid grid = grid_of(case_of("grid: {cells: [8, 12], y: eta^4 + 0.5*abs(xi - 0.5)}" + walls(2)));
  const auto height = [](const Vec3& p) { return p[1] - 0.5 * std::abs(p[0] - 0.5); };
  const std::vector<Vec3> points = random_points(200, [](const Vec3& s) {
    return Vec3{s[0], 0.01 * s[1] + 0.5 * std::abs(s[0] - 0.5), 0};
  });
  EXPECT_LT(largest_error(grid, points, height), 1e-4);
}

TEST(Sampler, LidKeepsItsValueUpToTheCorner) {
  const Grid grid =
      grid_of(case_of("grid: {cells: [4, 4]}\nboundaries: {lid: {type: wall, faces: [jmax]}, rest: {type: wall, faces: "
                      "[imin, imax, jmin]}}"));
  const HostField field = field_of(grid, wavy, [](const Vec3& p) { return p[1] == 1 ? 1 : 0; });
  EXPECT_THAT(sample(grid, {{0.01, 1, 0}, {0, 0.99, 0}, {0.5, 1.0001, 0}}, field),
              testing::Pointwise(testing::DoubleNear(1e-14), {1.0, 0.0, 1.0}));
}

TEST(Sampler, PointsOutsideAreRefused) {
  const Grid grid = annulus("0");
  for (const Vec3& point : {Vec3{}, Vec3{0.97, 0.1, 0}, Vec3{2.02, 0, 0}, Vec3{0.2, 2.04, 0}, Vec3{1e300, 0, 0}}) {
    EXPECT_THAT(refusal([&] {
                  sample(grid, {{1.5, 0, 0}, point}, field_of(grid, linear, linear));
                }),
                AllOf(HasSubstr("case.yaml:9: point 2 of 'line'"), HasSubstr("outside the domain")));
  }
}

StreamFunction from_exact_fluxes(const Case& setup, const Grid& grid, const Function& psi) {
  std::array<HostField, 2> fluxes;
  for (int axis = 0; axis < 2; ++axis) {
    for (int index = 0; index < static_cast<int>(grid.patches().size()); ++index) {
      const CellGeometry geometry = grid.geometry(index);
      PatchValues flux{{{}, moved(grid.patches()[index].cells.hi, axis, 1)}, {}};
      for_each_index(flux.box, [&](const Index3& face) {
        const Vec3 a = geometry.node(face);
        const Vec3 b = geometry.node(moved(face, 1 - axis, 1));
        // With u = dpsi/dy, psi(b) - psi(a) flows to the right of the edge from a to b.
        flux.values.push_back(std::copysign(1, cross(geometry.face_area(axis, face), b - a)[2]) * (psi(b) - psi(a)));
      });
      fluxes[axis].push_back(flux);
    }
  }
  return stream_function(setup, grid, fluxes[0], fluxes[1], Communicator::self());
}

TEST(StreamFunction, IsZeroOnTheWallOfTurnedBlocks) {
  std::mt19937 random(8);
  const auto psi = [](const Vec3& p) { return 5 - std::sin(M_PI * p[0]) * std::sin(M_PI * p[1]); };
  const NodeBlock whole = make_block({12, 14, 1}, [](const Index3& n) { return Vec3{n[0] / 11.0, n[1] / 13.0, 0}; });
  for (int depth = 0; depth < 5; ++depth) {
    const TemporaryFile file(plot3d_bytes(cut_at_random(whole, 2, depth, random), {}));
    const Case setup = case_of_file(file.path, "", walls(2));
    const Grid grid = grid_of(setup);
    const StreamFunction result = from_exact_fluxes(setup, grid, psi);
    for (int index = 0; index < static_cast<int>(result.nodes.size()); ++index) {
      const CellGeometry geometry = grid.geometry(index);
      for_each_index(geometry.node_box,
                     [&](const Index3& n) { ASSERT_NEAR(result.nodes[index](n), psi(geometry.node(n)) - 5, 1e-13); });
    }
    EXPECT_NEAR(result.max, 0, 1e-13);
    EXPECT_NEAR(result.min, -1, depth == 0 ? 1e-3 : 0.02);  // the lowest node has -0.983
  }
}

TEST(StreamFunction, PeriodicChannelGivesItsFlowRate) {
  const Case setup = case_of(
      "grid: {periodic: [i], blocks: [{cells: [3, 4]}, {cells: [3, 4], x: 1 + xi}]}\n"
      "boundaries: {top: {type: slip, faces: [jmax]}, bottom: {type: wall, faces: [jmin]}}");
  const StreamFunction result = from_exact_fluxes(setup, grid_of(setup), [](const Vec3& p) { return 3 + 2 * p[1]; });
  EXPECT_EQ(result.min, 0);
  EXPECT_EQ(result.max, 2);
}

}  // namespace
}  // namespace skewflow
