#include "support.hpp"

namespace skewflow {
namespace {

std::int64_t surface_faces(const Index3& cells, int dimensions) {
  std::int64_t count = 0;
  for (int axis = 0; axis < dimensions; ++axis) count += 2 * Box{{}, cells}.count() / cells[axis];
  return count;
}

std::int64_t free_faces(const Grid& grid) {
  std::int64_t count = -joined_faces(grid);
  for (const Index3& cells : grid.topology().blocks) count += surface_faces(cells, grid.dimensions());
  return count;
}

// A parabolic map of a half plane: a wake cut along x > 1, and a thin body with a sharp edge before it.
NodeBlock c_grid(double wall_spacing) {
  return make_block({41, 13, 1}, [&](const Index3& node) {
    const double s = (node[0] - 20) / 10.0;
    const double height = wall_spacing * (std::pow(1 / wall_spacing, node[1] / 12.0) - 1);
    const double t = height + 0.05 * std::max(0.0, 1 - s * s);
    return Vec3{s * s - t * t, 2 * s * t, 0};
  });
}

TEST(Joins, BoxCutIntoTurnedAndMirroredBlocksIsWhole) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    SCOPED_TRACE(trial);
    const int dimensions = 2 + trial % 2;
    const Index3 cells{9, 7, dimensions == 3 ? 5 : 1};
    std::vector<NodeBlock> blocks = cut_at_random(warped_box(cells, dimensions), dimensions, 3, random);
    std::uniform_real_distribution<double> rounding(-1e-7, 1e-7);
    for (NodeBlock& block : blocks) {
      for (Vec3& node : block.nodes) node = node + Vec3{rounding(random), rounding(random), rounding(random)};
    }
    const Grid grid = grid_of(blocks, {Storage::kRaw, dimensions});
    ASSERT_EQ(grid.dimensions(), dimensions);
    EXPECT_EQ(free_faces(grid), surface_faces(cells, dimensions));
    EXPECT_NEAR(total_volume(grid), 1, 1e-5);
    expect_sound_joins(grid);
  }
}

TEST(Joins, PeriodicSidesPassThroughTurnedBlocks) {
  std::mt19937 random(2);
  for (int trial = 0; trial < 20; ++trial) {
    SCOPED_TRACE(trial);
    const std::vector<NodeBlock> blocks = cut_at_random(warped_box({6, 5, 7}, 3), 3, 3, random);
    const TemporaryFile file(plot3d_bytes(blocks, {Storage::kRaw, 3, true, false, false, trial % 2 == 0 ? 4 : 8}));
    const Grid grid = grid_of(case_of_file(file.path, "periodic: [i, j, k]"));
    EXPECT_EQ(free_faces(grid), 0);
    expect_sound_joins(grid);
  }
}

TEST(Joins, PeriodicShiftFollowsFromTheNodes) {
  const Grid grid =
      grid_of(case_of("grid: {cells: [5, 3, 1], x: 2*xi + eta + 0.1*sin(2*pi*eta), periodic: [i, j, k]}"));
  const std::vector<Join>& joins = grid.topology().joins;
  ASSERT_EQ(joins.size(), 6);
  const std::array<Vec3, 3> periods{{{2, 0, 0}, {1, 1, 0}, {0, 0, 1}}};
  for (const Join& join : joins) {
    EXPECT_LT(norm(join.motion.shift - join.side.outward() * periods[join.side.axis]), 1e-14);
    EXPECT_EQ(join.cells.count(), layer({{}, {5, 3, 1}}, join.side).count());
  }
  expect_sound_joins(grid);
}

TEST(Joins, OGridSeamHasNoShift) {
  for (const std::string periodic : {"[]", "[i]"}) {
    const Grid grid =
        grid_of(case_of("grid: {cells: [16, 6], stretch: [0, 6], x: (1 + eta)*cos(2*pi*xi), "
                        "y: (1 + eta)*sin(2*pi*xi), periodic: " +
                        periodic + "}"));
    ASSERT_EQ(grid.topology().joins.size(), 2);
    EXPECT_FALSE(grid.topology().joins[0].motion.moves());
    EXPECT_EQ(grid.geometry(0).handedness, -1);
    EXPECT_EQ(joined_faces(grid), 12);
    expect_sound_joins(grid);
  }
}

TEST(Joins, WakeCutEndsAtTheTrailingEdge) {
  for (const double wall_spacing : {1e-2, 1e-6}) {
    NodeBlock block = c_grid(wall_spacing);
    for (int i = 0; i < 10; ++i) block.at({i, 0, 0})[0] *= 1 + 1.2e-7;  // one unit in the last place
    const Grid grid = grid_of({block}, {Storage::kRecords, 2, true, false, false, 4});
    ASSERT_EQ(grid.topology().joins.size(), 2);
    EXPECT_EQ(grid.topology().joins[0].cells.hi, (Index3{10, 1, 1}));
    EXPECT_EQ(grid.topology().joins[1].cells.lo, (Index3{30, 0, 0}));
    expect_sound_joins(grid);
  }
}

TEST(Joins, NarrowGapBetweenThinCellsStaysOpen) {
  const Grid grid =
      grid_of(case_of("grid: {blocks: [{cells: [2, 10], y: 1e-5*eta}, {cells: [2, 10], y: -1e-6 - 1e-5*eta}]}"));
  EXPECT_EQ(joined_faces(grid), 0);
}

TEST(Joins, ThreeBlocksMeetInAButterfly) {
  for (const std::string extrusion : {"", "  extrude: {cells: 3, span: 2}"}) {
    const Grid grid = grid_of(case_of(std::string("constants: {n: 4}") + kButterfly + extrusion));
    EXPECT_EQ(grid.topology().joins.size(), extrusion.empty() ? 16 : 26);
    EXPECT_EQ(free_faces(grid), extrusion.empty() ? 16 : 48);
    EXPECT_NEAR(total_volume(grid), (extrusion.empty() ? 1 : 2) * 8 * std::sin(M_PI / 8), 1e-13);
    expect_sound_joins(grid);
  }
}

TEST(Joins, FiveBlocksMeetInAStar) {
  std::mt19937 random(3);
  const auto ray = [](int n) { return Vec3{std::cos(0.4 * M_PI * n), std::sin(0.4 * M_PI * n), 0}; };
  std::vector<NodeBlock> blocks;
  for (int n = 0; n < 5; ++n) {
    const auto position = [&](const Index3& node) {
      return node[0] * ray(n) + node[1] * ray(n + 1) + Vec3{1e-9 * n, 0, 1.0 * node[2]};
    };
    blocks.push_back(turned_at_random(make_block({4, 4, 3}, position), 3, random));
  }
  const Grid grid = grid_of(blocks, {});
  EXPECT_EQ(grid.topology().joins.size(), 10);
  expect_sound_joins(grid);
}

TEST(Joins, SeamOfAPolarGridReachesTheAxis) {
  const Grid grid =
      grid_of(case_of("grid: {cells: [4, 8, 3], x: xi*cos(2*pi*eta), y: xi*sin(2*pi*eta), periodic: [k]}"));
  EXPECT_EQ(grid.topology().joins.size(), 4);
  EXPECT_EQ(joined_faces(grid), 2 * 12 + 2 * 32);
  expect_sound_joins(grid);
}

TEST(Joins, ObstacleInAPeriodicChannelStaysAWall) {
  const Case setup = case_of(R"(
grid:
  periodic: [i]
  blocks: [{cells: [2, 2]}, {cells: [2, 2], x: 2 + xi}, {cells: [6, 2], x: 3*xi, y: 1 + eta}]
boundaries:
  rib: {faces: [1/imax, 2/imin], type: wall}
  walls: {faces: [jmin, jmax], type: wall})");
  const Grid grid(setup, Communicator::self());
  EXPECT_EQ(joined_faces(grid), 2 * (4 + 4));
  expect_sound_joins(grid);
}

TEST(Joins, SidesThatDoNotMatchAreRefused) {
  for (const std::string shape : {"y: eta*(1 + 0.1*xi)", "x: (1 + eta + xi*eta)*cos(xi), y: (1 + eta + xi*eta)*sin(xi)",
                                  "x: xi + 0.01*xi*eta^8"}) {
    EXPECT_THAT(grid_refusal("grid: {cells: [8, 8], periodic: [i], " + shape + "}"),
                AllOf(HasSubstr("periodic sides do not match"), HasSubstr("imin of cell (1, ")));
  }
}

TEST(Joins, SectorIsPeriodicAboutAnyAxis) {
  std::mt19937 random(4);
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (const double angle : {0.01, 0.7, M_PI / 2, 2.9, M_PI, 6.2}) {
    SCOPED_TRACE(angle);
    const auto any = [&] { return Vec3{uniform(random), uniform(random), uniform(random)}; };
    Turn axis({});
    axis.direction = any();
    axis.direction = (1 / norm(axis.direction)) * axis.direction;
    axis.point = axis.across(any());
    const Matrix3 frame = transposed(axis.frame_at(any()));
    const NodeBlock sector = make_block({5, 13, 4}, [&](const Index3& node) {
      const double r = 1 + 0.1 * node[0] + 0.02 * node[2];
      const double theta = angle * node[1] / 12 + 0.02 * node[0] * node[2];
      return axis.point + frame * Vec3{r * std::cos(theta), r * std::sin(theta), 0.2 * node[2]};
    });
    const TemporaryFile file(plot3d_bytes({sector}, {Storage::kRaw}));
    const Grid grid = grid_of(case_of_file(file.path, "periodic: [j]"));
    EXPECT_EQ(joined_faces(grid), 2 * 4 * 3);
    const Turn found = grid.topology().turn().value_or(Turn({}));
    EXPECT_NEAR(found.angle, std::min(angle, 2 * M_PI - angle), 1e-12);
    EXPECT_LT(norm(cross(found.direction, axis.direction)) + norm(found.point - axis.point), 1e-9);
    expect_sound_joins(grid);
  }
}

TEST(Joins, TipOfAWedgeIsNoOverlap) {
  for (const std::string height : {"1", "0.999", "0.99999", "0.99999999"})
    EXPECT_EQ(joined_faces(grid_of(case_of("grid: {cells: [24, 24], x: (xi - 0.5)*(1 - " + height + "*eta), y: eta}"))),
              0);
}

TEST(Joins, BlockGivenTwiceIsRefused) {
  EXPECT_THAT(grid_refusal("grid: {blocks: [{cells: [3, 3]}, {cells: [3, 3], x: eta, y: xi}]}"), HasSubstr("overlap"));
}

}  // namespace
}  // namespace skewflow
