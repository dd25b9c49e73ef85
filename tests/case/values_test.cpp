// What a valid case means: its values, its defaults, and the case as run.
#include <cmath>
#include <filesystem>

#include "cases.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;
using testing::ElementsAre;
using testing::HasSubstr;

constexpr const char* kEveryKey = R"(
constants: {h: 2*n, n: 3}
grid:
  blocks:
    - {cells: [n, h], stretch: [1, 2], x: h*xi, periodic: i}
    - {cells: [n, 2], stretch: 0.5, y: eta + 1}
  extrude: {cells: 7, span: 2*pi}
physics:
  reynolds: 1/0.5
  prandtl: 0.25
  rayleigh: 8
  gravity: [0, 0, -1]
  force: [x*t, 0]
  bulk_velocity: [2, 0, 0]
  les: {constant: 0.5, prandtl: 0.4}
boundaries:
  in: {faces: 2/JMAX, where: "x > 1 ? 1 : 0", type: inflow, velocity: [0, -t, 1], temperature: y}
  out: {faces: [2/jmax], type: outflow}
  jmin: {heat_flux: 3}
  side: {faces: [imin, imax], type: slip}
initial: {velocity: [y, 0, 0], pressure: z, temperature: x, noise: {amplitude: 0.1, seed: 42, length: 0.3}, from: ../old}
exact: {velocity: [t, 0, 0]}
time: {end: 5, dt: 0.25, max_steps: 1e10, wall_limit: 2*3600}
scheme: {interpolation: direct, damping: 2, wall_pressure: mirrored, pressure_solver: relaxation,
         outer_tolerance: 1e-12, max_outer: 3}
statistics: {start: 1, average: [i, k]}
output:
  fields_every: 0.5
  checkpoint_every: 2
  extra_fields: [q_criterion, eddy_viscosity, q_criterion]
  samples: {line: {from: [0.1, 0, 1], to: [0.1, 0.7, 1], points: 3}, few: {at: [[1, 2, 3], [4, 5, 6]]}}
  probes: {wake: [1, 2, 3]}
  surfaces: [JMIN]
  monitor_every: 10
  moment_centre: [1, 2, 3]
parallel: {gpu_aware_mpi: yes}
)";

class EveryKey : public testing::TestWithParam<bool> {
 protected:
  static Case read() {
    const Case typed = parse_case(kEveryKey, {}, "/nowhere/cases/a.yaml");
    return GetParam() ? parse_case(typed.as_run, {}, "/elsewhere/case.yaml") : typed;
  }
  const Case setup = read();
  const Vec3 point{2, 3, 5};
};

INSTANTIATE_TEST_SUITE_P(TypedAndAsRun, EveryKey, testing::Bool());

TEST_P(EveryKey, Grid) {
  EXPECT_EQ(setup.dimensions, 3);
  ASSERT_EQ(setup.grid.blocks.size(), 2U);
  const FormulaBlock& first = setup.grid.blocks[0];
  EXPECT_THAT(first.cells, ElementsAre(3, 6, 1));
  EXPECT_THAT(first.stretch, ElementsAre(1, 2, 0));
  EXPECT_THAT(first.periodic, ElementsAre(true, false, false));
  EXPECT_EQ(first.position[0](point), 12);
  EXPECT_EQ(first.position[1](point), 3);
  EXPECT_TRUE(first.position[2].is_zero());
  EXPECT_THAT(setup.grid.blocks[1].stretch, ElementsAre(0.5, 0.5, 0));
  EXPECT_EQ(setup.grid.extrude.value().cells, 7);
  EXPECT_EQ(setup.grid.extrude.value().span, 2 * std::acos(-1.0));
}

TEST_P(EveryKey, PhysicsAndStart) {
  EXPECT_EQ(setup.physics.diffusivity(), 2);
  EXPECT_THAT(setup.physics.buoyancy(), ElementsAre(0, 0, 8));
  EXPECT_EQ(setup.physics.force[0](point, 7), 14);
  EXPECT_THAT(setup.physics.bulk_velocity.value(), ElementsAre(2, 0, 0));
  EXPECT_EQ(setup.physics.les.value().constant, 0.5);
  EXPECT_EQ(setup.physics.les.value().prandtl, 0.4);
  EXPECT_EQ(setup.initial.velocity[0](point), 3);
  EXPECT_EQ(setup.initial.pressure.value()(point), 5);
  EXPECT_EQ(setup.initial.temperature(point), 2);
  EXPECT_EQ(setup.initial.noise.amplitude, 0.1);
  EXPECT_EQ(setup.initial.noise.seed, 42U);
  EXPECT_EQ(setup.initial.noise.length, 0.3);
  EXPECT_EQ(setup.initial.from, "/nowhere/old");
  EXPECT_EQ(setup.exact.value().velocity[0](point, 7), 7);
}

TEST_P(EveryKey, Boundaries) {
  ASSERT_EQ(setup.boundaries.size(), 4U);
  const Boundary& in = setup.boundaries[0];
  EXPECT_EQ(in.name, "in");
  EXPECT_THAT(in.faces, ElementsAre("2/jmax"));
  EXPECT_EQ(in.where.value()(point), 1);
  EXPECT_EQ(in.type, BoundaryType::kInflow);
  EXPECT_EQ(in.velocity[1](point, 7), -7);
  EXPECT_EQ(in.temperature.value()(point), 3);
  EXPECT_EQ(setup.boundaries[1].type, BoundaryType::kOutflow);
  EXPECT_EQ(setup.boundaries[2].type, BoundaryType::kWall);
  EXPECT_THAT(setup.boundaries[2].faces, ElementsAre("jmin"));
  EXPECT_EQ(setup.boundaries[2].heat_flux.value()(point), 3);
  EXPECT_EQ(setup.boundaries[3].type, BoundaryType::kSlip);
  EXPECT_FALSE(setup.boundaries[3].temperature || setup.boundaries[3].heat_flux);
}

TEST_P(EveryKey, TimeAndScheme) {
  EXPECT_EQ(setup.time.end, 5);
  EXPECT_EQ(setup.time.dt, 0.25);
  EXPECT_EQ(setup.time.max_steps, 10'000'000'000);
  EXPECT_EQ(setup.time.wall_limit, 7200);
  EXPECT_EQ(setup.scheme.interpolation, Interpolation::kDirect);
  EXPECT_EQ(setup.scheme.damping, 2);
  EXPECT_EQ(setup.scheme.wall_pressure, WallPressure::kMirrored);
  EXPECT_EQ(setup.scheme.pressure_solver, PressureSolver::kRelaxation);
  EXPECT_EQ(setup.scheme.outer_tolerance, 1e-12);
  EXPECT_EQ(setup.scheme.max_outer, 3);
  EXPECT_EQ(setup.statistics.value().start, 1);
  EXPECT_THAT(setup.statistics.value().average, ElementsAre(true, false, true));
  EXPECT_TRUE(setup.gpu_aware_mpi);
}

TEST_P(EveryKey, Output) {
  const Output& output = setup.output;
  EXPECT_EQ(output.fields_every, 0.5);
  EXPECT_EQ(output.checkpoint_every, 2);
  EXPECT_THAT(output.extra_fields, ElementsAre("q_criterion", "eddy_viscosity"));
  EXPECT_THAT(output.samples.at(0).points, ElementsAre(Vec3{0.1, 0, 1}, Vec3{0.1, 0.35, 1}, Vec3{0.1, 0.7, 1}));
  EXPECT_THAT(output.samples.at(1).points, ElementsAre(Vec3{1, 2, 3}, Vec3{4, 5, 6}));
  EXPECT_EQ(output.probes.at(0).name, "wake");
  EXPECT_THAT(output.probes.at(0).points, ElementsAre(Vec3{1, 2, 3}));
  EXPECT_THAT(output.surfaces, ElementsAre("jmin"));
  EXPECT_EQ(output.monitor_every, 10);
  EXPECT_THAT(output.moment_centre, ElementsAre(1, 2, 3));
}

TEST(Defaults, OfAnUnsteadyRun) {
  const Case setup = parse_case(std::string(kPeriodicBox) + "boundaries:\noutput: {}\n");
  EXPECT_FALSE(setup.time.steady || setup.time.dt || setup.time.max_steps || setup.scheme.outer_tolerance);
  EXPECT_FALSE(setup.physics.prandtl || setup.physics.les || setup.exact || setup.statistics || setup.initial.pressure);
  EXPECT_EQ(setup.time.cfl, std::nullopt);
  EXPECT_EQ(setup.scheme.interpolation, Interpolation::kMomentumWeighted);
  EXPECT_THAT(setup.as_run, HasSubstr("  interpolation: momentum-weighted\n"));
  EXPECT_THAT(setup.as_run, HasSubstr("  z: zeta\n"));
}

TEST(Defaults, OfASteadyRun) {
  const Case setup = parse_case(replaced(kCavity, "end: 2, cfl: 0.8", "steady: true"));
  EXPECT_EQ(setup.scheme.interpolation, Interpolation::kRhieChow);
  EXPECT_EQ(setup.time.tolerance, 1e-8);
  EXPECT_EQ(setup.time.max_steps, 5000);
}

TEST(Defaults, DampingAndWallPressureFollowTheFlow) {
  EXPECT_EQ(parse_case(kPeriodicBox).scheme.damping, 0);
  EXPECT_EQ(parse_case(kPeriodicBox, {"scheme.damping=auto"}).scheme.damping, std::nullopt);
  const Scheme viscous = parse_case(kCavity).scheme;
  EXPECT_EQ(viscous.damping, std::nullopt);
  EXPECT_EQ(viscous.wall_pressure, WallPressure::kExtrapolated);
  const Scheme inviscid = parse_case(kCavity, {"constants.Re=.inf", "physics.reynolds=Re"}).scheme;
  EXPECT_EQ(inviscid.damping, 0);
  EXPECT_EQ(inviscid.wall_pressure, WallPressure::kMirrored);
  EXPECT_EQ(parse_case(kCavity, {"scheme.interpolation=conservative"}).scheme.wall_pressure, WallPressure::kMirrored);
}

TEST(Dimensions, WithAGridFileTheVectorsTell) {
  const auto dimensions = [](const Settings& settings) {
    const Case setup = parse_case("{grid: {file: a.xyz}, physics: {reynolds: 1}, time: {end: 0}}", settings);
    EXPECT_EQ(parse_case(setup.as_run).dimensions, setup.dimensions);
    return setup.dimensions;
  };
  EXPECT_EQ(dimensions({}), 0);
  EXPECT_EQ(dimensions({"initial.velocity=[0,-1,0]"}), 0);
  EXPECT_EQ(dimensions({"initial.velocity=[1, 0]"}), 2);
  EXPECT_EQ(dimensions({"initial.velocity=[0,0,1]"}), 3);
  EXPECT_EQ(dimensions({"initial.velocity=[1, 0]", "grid.extrude.cells=4"}), 3);
}

TEST(Dimensions, ExtrudingKeepsTheFilesOwnPeriodicDirections) {
  EXPECT_THAT(parse_case(kPeriodicBox, {"grid.file=a.xyz", "grid.extrude.cells=2"}).grid.periodic,
              ElementsAre(true, true, true));
}

TEST(AsRun, HoldsAbsolutePathsWhateverTheFolderIsCalled) {
  for (const char* folder : {"/my cases/\u00E9t\u00E9 #1: [a, b]", "/a\u00A0b\\c\"d'", "/latin\xE9"}) {
    const Case setup = parse_case(kPeriodicBox, {"grid.file=grids/a b.xyz"}, fs::path(folder) / "a.yaml");
    EXPECT_EQ(setup.grid.file, fs::path(folder) / "grids/a b.xyz");
    EXPECT_THAT(setup.grid.periodic, ElementsAre(true, true, true));
    EXPECT_EQ(parse_case(setup.as_run).grid.file, setup.grid.file);
  }
}

TEST(AsRun, IsAFixedPointForEveryShippedCase) {
  int count = 0;
  for (const auto& file : fs::directory_iterator(fs::path(SKEWFLOW_SOURCE_DIR) / "cases")) {
    if (file.path().extension() != ".yaml") continue;
    const std::string as_run = load_case(file.path()).as_run;
    EXPECT_EQ(parse_case(as_run).as_run, as_run) << file.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace skewflow
