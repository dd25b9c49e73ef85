#include "base/errors.hpp"
#include "grid/checks/boundary_flow.hpp"
#include "support.hpp"

namespace skewflow {
namespace {

const std::string kSquare = "grid: {cells: [4, 4]}\n";
const std::string kAnnulus = "grid: {cells: [12, 4], x: (1 + eta)*cos(2*pi*xi), y: (1.5 + eta)*sin(2*pi*xi)}\n";

std::vector<int> face_counts(const std::string& yaml) {
  const Case setup = case_of(yaml);
  const Grid grid(setup, Communicator::self());
  std::vector<int> counts(setup.boundaries.size());
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()); ++patch) {
    for (const BoundaryFace& face : grid.boundary_faces(patch)) {
      ++counts[face.boundary];
      EXPECT_EQ(grid.boundary_at(patch, face.cell, face.side), face.boundary);
    }
  }
  return counts;
}

std::string flow_refusal(const std::string& yaml, const std::string& physics = "") {
  const Case setup = case_of(yaml, physics);
  const Grid grid = grid_of(setup);
  return refusal([&] { check_boundary_flow(setup, grid, Communicator::self()); });
}

TEST(FormulaGrid, StretchesByTanh) {
  const CellGeometry geometry = grid_of(case_of("grid: {cells: [4, 2], stretch: [2, 0]}")).geometry(0);
  EXPECT_EQ(geometry.node({0, 0, 0}), Vec3{});
  EXPECT_EQ(geometry.node({4, 2, 0}), (Vec3{1, 1, 0}));
  EXPECT_NEAR(geometry.node({1, 1, 0})[0], 0.5 - std::tanh(1.0) / (2 * std::tanh(2.0)), 1e-15);
}

TEST(FormulaGrid, AnyBoxHasTheNodesOfTheWhole) {
  const Grid grid = grid_of(case_of("grid: {cells: [47, 41, 37], x: xi + 0.1*sin(2*pi*eta), periodic: [i, j, k]}"));
  const CellGeometry whole = grid.geometry(0);
  const CellGeometry part = grid.geometry(0, {{40, 35, 30}, {47, 41, 37}});
  for_each_index(part.node_box, [&](const Index3& node) { ASSERT_EQ(part.node(node), whole.node(node)); });
}

TEST(FormulaGrid, SizeNeedsNoNodes) {
  const Case setup = case_of("grid: {cells: [100000, 100000], extrude: {cells: 1000, span: 1}}");
  GridSize size;
  const auto refuse = [&](const GridSize& given) {
    size = given;
    throw InputError("too large");
  };
  EXPECT_EQ(refusal([&] { Grid(setup, Communicator::self(), UnnamedFaces::kAllow, refuse); }), "too large");
  EXPECT_EQ(size.dimensions, 3);
  EXPECT_EQ(size.cells, 1e13);
}

TEST(FormulaGrid, FoldedCellsAreNamed) {
  EXPECT_THAT(grid_refusal("grid: {cells: [10, 2], x: xi - 3*(xi > 0.95)*0.05}"),
              AllOf(HasSubstr("cell (10, 1) of block 1"), HasSubstr("folded")));
  EXPECT_THAT(grid_refusal("grid: {cells: [4, 4, 4], z: 0}"), HasSubstr("folded"));
  EXPECT_THAT(grid_refusal("grid: {cells: [4, 4], x: xi + eta, y: (xi + eta)/3}"), HasSubstr("folded"));
  // Twisted, with a positive volume.
  EXPECT_THAT(grid_refusal("grid: {cells: [1, 1], y: eta*(1 - 1.2*xi)}"), HasSubstr("folded"));
}

TEST(Boundaries, WhereTakesItsPartFirst) {
  EXPECT_THAT(face_counts(kSquare + R"(boundaries:
  rest: {faces: [imin, imax, jmin, jmax], type: slip}
  plate: {faces: [jmin], where: x > 0.3, type: wall})"),
              testing::ElementsAre(13, 3));
}

TEST(Boundaries, SideNamesCoverTheFreePartOfEachBlock) {
  EXPECT_THAT(face_counts(R"(
grid: {blocks: [{cells: [2, 2], y: 1 + eta}, {cells: [3, 4], x: 1 + xi, y: 2*eta}]}
boundaries:
  inlet: {faces: [1/imin], type: inflow, velocity: [1, 0]}
  outlet: {faces: [imax], type: outflow}
  walls: {faces: [jmin, jmax, 2/imin], type: wall})"),
              testing::ElementsAre(2, 4, 12));
}

TEST(Boundaries, CutJoinsOnlyWhereTheyCanMeanNothingElse) {
  const auto counts = [](const std::string& plate, const std::string& rest = "imin, imax, jmin, jmax") {
    return face_counts(
        "grid: {blocks: [{cells: [4, 2], y: eta - 1}, {cells: [8, 2], x: 2*xi}]}\n"
        "boundaries: {plate: {" +
        plate + "}, rest: {faces: [" + rest + "]}}");
  };
  using testing::ElementsAre;
  EXPECT_THAT(counts("faces: [1/jmax]"), ElementsAre(8, 24));
  EXPECT_THAT(counts("faces: [1/jmax]", "imin, imax, 1/jmin, 2/jmin, 2/jmax"), ElementsAre(4, 28));
  EXPECT_THAT(counts("faces: [jmin, jmax], where: abs(y) < 0.1 and x < 0.5"), ElementsAre(4, 24));
  EXPECT_THAT(counts("faces: [2/jmin], where: x < 0.25"), ElementsAre(2, 24));
  // These name free faces, and so leave the join alone.
  EXPECT_THAT(counts("faces: [2/jmin]", "imin, imax, 1/jmin, 2/jmax"), ElementsAre(4, 20));
  EXPECT_THAT(counts("faces: [2/jmin], where: x < 1.5"), ElementsAre(2, 22));
}

TEST(Boundaries, MistakesAreNamed) {
  const auto with = [](const std::string& more) {
    return grid_refusal(kSquare + "boundaries: {a: {faces: [imin, imax, jmin], type: wall}, " + more + "}");
  };
  EXPECT_THAT(with(""), HasSubstr("block 1, face jmax: 4 of 4 cell faces, from (0.125, 1) to (0.875, 1)"));
  EXPECT_THAT(with("b: {faces: [jmax], where: x < 0.5, type: wall}"), HasSubstr("jmax: 2 of 4"));
  EXPECT_THAT(with("b: {faces: [jmax, 1/jmin], type: wall}"), HasSubstr("claimed twice, by 'a' and by 'b'"));
  EXPECT_THAT(with("b: {faces: [jmax], where: x < 0.7, type: wall}, c: {faces: [jmax], where: x > 0.5, type: wall}"),
              AllOf(HasSubstr("claimed twice"), HasSubstr("(0.625, 1)")));
  EXPECT_THAT(with("b: {faces: [jmax], where: x > 2, type: wall}"), HasSubstr("'b' takes no face"));
  EXPECT_THAT(with("b: {faces: [2/jmax], type: wall}"), HasSubstr("2/jmax"));
  EXPECT_THAT(with("b: {faces: [kmax], type: wall}"), HasSubstr("kmax"));
  EXPECT_THAT(grid_refusal(kAnnulus + "boundaries: {a: {faces: [imin, jmin, jmax], type: wall}}"),
              HasSubstr("'imin' is periodic or joined"));
}

TEST(BoundaryFlow, WallsMayOnlySlide) {
  const auto lid = [](const std::string& velocity) {
    return flow_refusal(kSquare + "boundaries: {lid: {faces: [jmax], type: wall, velocity: " + velocity + "}}");
  };
  EXPECT_EQ(lid("[sin(pi*x), sin(pi*y)]"), "accepted");
  EXPECT_THAT(lid("[1, 0.05]"), HasSubstr("'lid' moves through itself"));
  EXPECT_THAT(lid("[1, sin(2*pi*t)]"), HasSubstr("moves through itself"));
  const std::string circle =
      "grid: {cells: [12, 4], stretch: [2, 0], x: (1 + eta)*cos(2*pi*xi), y: (1 + eta)*sin(2*pi*xi)}\n";
  EXPECT_EQ(flow_refusal(circle + "boundaries: {a: {faces: [jmin], type: wall, velocity: [-y, x]}}"), "accepted");
  EXPECT_EQ(flow_refusal(kAnnulus + "boundaries: {a: {faces: [jmin], type: wall, velocity: [-y/2.25, x]}}"),
            "accepted");
  EXPECT_THAT(flow_refusal(kAnnulus + "boundaries: {a: {faces: [jmin], type: wall, velocity: [1, 0]}}"),
              HasSubstr("moves through itself"));
}

TEST(BoundaryFlow, InflowNeedsAWayOut) {
  const auto inlet = [](const std::string& speed, const std::string& more) {
    return flow_refusal(kSquare + "boundaries: {in: {faces: [imin], type: inflow, velocity: [" + speed + ", 0]}, " +
                        more + "}");
  };
  EXPECT_THAT(inlet("1", ""), HasSubstr("no way out"));
  EXPECT_THAT(inlet("t", ""), HasSubstr("no way out"));
  EXPECT_THAT(inlet("1", "out: {faces: [imax], type: inflow, velocity: [0.98, 0]}"), HasSubstr("no way out"));
  EXPECT_EQ(inlet("1", "out: {faces: [imax], type: outflow}"), "accepted");
  EXPECT_EQ(inlet("6*y*(1 - y)", "out: {faces: [imax], type: inflow, velocity: [1, 0]}"), "accepted");
  EXPECT_EQ(flow_refusal(R"yaml(
constants: {l: -0.96}
grid: {cells: [6, 7], x: 1.5*xi + 0.1*sin(3*eta), y: 1.7*eta + 0.1*sin(4*xi)}
boundaries:
  all: {faces: [imin, imax, jmin, jmax], type: inflow, velocity: [1 - exp(l*x)*cos(2*pi*y), l/(2*pi)*exp(l*x)*sin(2*pi*y)]})yaml"),
            "accepted");
}

TEST(BoundaryFlow, DrivingNeedsAPeriodicDirection) {
  const std::string tilted = "grid: {cells: [4, 4], y: eta + xi, periodic: [i]}";
  EXPECT_EQ(flow_refusal(tilted, "bulk_velocity: [2, 2]"), "accepted");
  EXPECT_THAT(flow_refusal(tilted, "bulk_velocity: [1, 0]"), HasSubstr("bulk_velocity: the grid is not periodic"));
  EXPECT_THAT(flow_refusal(kAnnulus, "pressure_gradient: [1, 0]"), HasSubstr("pressure_gradient: the grid is not"));
}

}  // namespace
}  // namespace skewflow
