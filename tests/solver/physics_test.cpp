// Walls, buoyancy, open boundaries, steady runs and the turbulence tools.
#include "base/errors.hpp"
#include "trial.hpp"

namespace skewflow::test {
namespace {

double largest_speed(const Trial& trial) {
  return std::max(trial.largest_error("u", "0"), trial.largest_error("v", "0"));
}

const std::string kHeatedBox = R"(
grid: {cells: [13, 11], stretch: [1, 1.5]}
physics: {reynolds: 100, prandtl: 0.7, rayleigh: 1e4}
boundaries:
  low: {faces: [jmin], type: wall, temperature: 0}
  high: {faces: [jmax], type: wall, temperature: 1}
  sides: {faces: [imin, imax], type: wall}
initial: {temperature: y}
time: {end: 0.5, dt: 0.05}
scheme: {outer_tolerance: 1e-14}
)";

TEST(Buoyancy, LeavesUniformFluidAtRestOnAWarpedGrid) {
  Trial trial(kHeatedBox, {"grid.x=xi + 0.1*sin(3*eta)*xi", "grid.y=eta + 0.1*sin(4*xi)", "initial.temperature=7",
                           "boundaries.low.temperature=7", "boundaries.high.temperature=7"});
  EXPECT_LT(largest_speed(trial.run()), 1e-14);
}

TEST(Buoyancy, LeavesStratifiedFluidAtRest) {
  for (const char* setting :
       {"scheme.wall_pressure=extrapolated", "scheme.wall_pressure=mirrored", "scheme.interpolation=rhie-chow",
        "scheme.interpolation=conservative", "scheme.outer_tolerance=auto"}) {
    EXPECT_LT(largest_speed(Trial(kHeatedBox, {setting}).run()), 1e-13) << setting;
  }
  EXPECT_LT(largest_speed(Trial(kHeatedBox, {"time={steady: true, tolerance: 1e-13}", "scheme=null"}).run()), 1e-12);
}

TEST(Buoyancy, IgnoresAShiftOfAllTemperatures) {
  const auto velocity = [](int shift) {
    return Trial(kHeatedBox, {"grid.x=xi + 0.2*eta^2", fmt::format("initial.temperature={} + x", shift),
                              fmt::format("boundaries.low.temperature={}", shift),
                              fmt::format("boundaries.high.temperature={} + 1", shift), "scheme.outer_tolerance=auto"})
        .run()
        .values("v");
  };
  const std::vector<double> plain = velocity(0);
  EXPECT_GT(*std::max_element(plain.begin(), plain.end()), 0.01);
  EXPECT_LT(largest_difference(plain, velocity(300)), 1e-9);
}

// Between a hot and a cold vertical plate, v = Ra / (12 Re Pr) x (1 - x) (1 - 2 x).
TEST(Buoyancy, MayPointAlongAPeriodicDirection) {
  Trial trial(R"(
grid: {cells: [64, 4], periodic: [j]}
physics: {reynolds: 1, prandtl: 1, rayleigh: 120}
boundaries:
  hot: {faces: [imin], type: wall, temperature: 301}
  cold: {faces: [imax], type: wall, temperature: 300}
time: {steady: true}
)");
  EXPECT_LT(trial.run().largest_error("v", "10*x*(1 - x)*(1 - 2*x)"), 3e-3);
  EXPECT_NEAR(trial.solver.boundary_loads()[0].heat_flow, 1, 1e-6);
}

const std::string kCavity = R"(
grid: {cells: [24, 24], x: xi + eta*cos(pi/4), y: eta*sin(pi/4)}
physics: {reynolds: 100}
boundaries:
  lid: {faces: [jmax], type: wall, velocity: [1, 0]}
  walls: {faces: [imin, imax, jmin], type: wall}
time: {steady: true, tolerance: 1e-10}
)";

TEST(Steady, AnswerDependsOnNeitherThePseudoStepNorThePressureSolver) {
  const std::vector<double> automatic = Trial(kCavity).run().values("u");
  for (const char* setting : {"time.dt=0.05", "time.dt=10", "scheme.pressure_solver=relaxation"}) {
    EXPECT_LT(largest_difference(automatic, Trial(kCavity, {setting}).run().values("u")), 1e-8) << setting;
  }
}

// Without under-relaxation the iteration diverges on this grid.
TEST(Relaxation, ConvergesOnTheSkewedCube) {
  const auto velocity = [](const char* solver) {
    return Trial(cube(40, 1, 0, 1) + kInviscidWaves, {solver, "time.end=0.002", "time.dt=0.002",
                                                      "initial.noise.amplitude=0.1", "scheme.outer_tolerance=1e-10"})
        .run()
        .values("u");
  };
  EXPECT_LT(
      largest_difference(velocity("scheme.pressure_solver=bicgstab"), velocity("scheme.pressure_solver=relaxation")),
      1e-9);
}

// The fourth difference over 16, in the lower half of the cavity, away from the lid's corners.
double sawtooth(const Trial& trial) {
  const PatchValues p = trial.solver.field("p")[0];
  double largest = 0;
  for_each_index({{2, 2, 0}, {22, 12, 1}}, [&](const Index3& c) {
    for (int m = 0; m < 2; ++m) {
      largest = std::max(largest, std::abs(p(moved(c, m, -2)) - 4 * p(moved(c, m, -1)) + 6 * p(c) -
                                           4 * p(moved(c, m, 1)) + p(moved(c, m, 2))) /
                                      16);
    }
  });
  return largest;
}

TEST(Damping, RemovesTheCheckerboardByDefault) {
  const Settings unsteady{"time={end: 15, cfl: 0.8}", "grid.x=xi", "grid.y=eta"};
  Settings undamped = unsteady;
  undamped.emplace_back("scheme.damping=0");
  const double left = sawtooth(Trial(kCavity, unsteady).run());
  EXPECT_LT(left, 1e-4);
  EXPECT_GT(sawtooth(Trial(kCavity, undamped).run()), 10 * left);
}

TEST(TimeStep, MeetsTheCflTargetAndIsFiniteFromRest) {
  Trial trial(kCavity, {"time={end: 3, cfl: 0.8}", "boundaries.lid.velocity=[0, 0]",
                        "physics.force=['min(t, 1)*y*(y - x)', 0]", "physics.reynolds=1e4"});
  EXPECT_LT(trial.solver.preferred_dt(), 0.1);
  EXPECT_NEAR(trial.run().now().cfl, 0.8, 0.1);
}

TEST(Outflow, LetsAVortexLeaveThroughBackflow) {
  Trial trial(R"(
grid: {cells: [48, 24], x: 2*xi, y: eta + 0.03*sin(2*pi*xi)*sin(pi*eta)}
physics: {reynolds: 2000}
boundaries:
  in: {faces: [imin], type: inflow, velocity: [1, 0]}
  out: {faces: [imax], type: outflow}
  sides: {faces: [jmin, jmax], type: slip}
initial:
  velocity:
    - 1 - 25*(y - 0.5)*exp(-((x - 1.4)^2 + (y - 0.5)^2)/0.04)
    - 25*(x - 1.4)*exp(-((x - 1.4)^2 + (y - 0.5)^2)/0.04)
time: {end: 4, cfl: 1}
)");
  const double enstrophy = trial.now().enstrophy;
  double least_outflow = 1;
  while (trial.now().time < 4) {
    trial.step();
    const std::vector<BoundaryLoad> loads = trial.solver.boundary_loads();
    ASSERT_NEAR(loads[0].flow_rate + loads[1].flow_rate, 0, 1e-14);
    const PatchValues flux = trial.solver.flux(0)[0];
    for (int j = 0; j < 24; ++j) least_outflow = std::min(least_outflow, flux({48, j, 0}));
  }
  EXPECT_LT(least_outflow, 0);
  EXPECT_LT(trial.now().enstrophy, 0.01 * enstrophy);
}

const std::string kChannel = R"(
grid: {cells: [6, 32, 6], stretch: [0, 1, 0], y: 2*eta, periodic: [i, k]}
physics: {reynolds: 2, bulk_velocity: [1, 0, 0]}
boundaries: {walls: {faces: [jmin, jmax], type: wall}}
time: {end: 3, dt: 0.02}
)";

TEST(Driving, HoldsTheFlowRateOrThePressureGradient) {
  for (const char* time : {"time.end=3", "time={steady: true}"}) {
    Trial rate(kChannel, {time});
    EXPECT_NEAR(rate.run().now().momentum[0], 1, 1e-5) << time;
    EXPECT_NEAR(rate.now().driving_force, 1.5, 0.005) << time;
  }
  Trial gradient(kChannel, {"physics={reynolds: 2, pressure_gradient: [-1.5, 0, 0]}", "time={steady: true}"});
  EXPECT_LT(gradient.run().largest_error("u", "1.5*y*(2 - y)"), 0.005);
}

TEST(Noise, IsSolenoidalSeededAndOfTheGivenSize) {
  const auto noisy = [](int seed) {
    return Settings{"physics.bulk_velocity=null", fmt::format("initial.noise={{amplitude: 0.2, seed: {}}}", seed)};
  };
  Settings tight = noisy(1);
  tight.emplace_back("scheme.outer_tolerance=1e-6");
  const Trial exact(kChannel, tight);
  EXPECT_NEAR(exact.now().kinetic_energy, 1.5 * 0.2 * 0.2, 1e-12);
  EXPECT_LT(exact.now().divergence_cells, 1e-10);
  const Trial trial(kChannel, noisy(1));  // a default start stops far sooner
  EXPECT_LT(largest_difference(trial.values("u"), exact.values("u")), 1e-3 * 0.2);
  EXPECT_EQ(largest_difference(trial.values("u"), Trial(kChannel, noisy(1)).values("u")), 0);
  EXPECT_GT(largest_difference(trial.values("u"), Trial(kChannel, noisy(2)).values("u")), 0.1);
}

TEST(Wale, VanishesInLaminarShearAndAsTheCubeOfTheWallDistance) {
  const Settings model{"physics.les.model=wale", "grid.stretch=[0, 0, 0]", "grid.cells=[8, 256, 8]"};
  Settings laminar = model;
  laminar.emplace_back("initial.velocity=[1.5*y*(2 - y), 0, 0]");
  EXPECT_LT(Trial(kChannel, laminar).largest_error("eddy_viscosity", "0"), 1e-20);

  Settings disturbed = model;
  disturbed.emplace_back("initial.velocity=[1.5*y*(2 - y), 0, 0.2*y*(2 - y)*sin(2*pi*x)]");
  const PatchValues viscosity = Trial(kChannel, disturbed).solver.field("eddy_viscosity")[0];
  EXPECT_NEAR(std::log(viscosity({0, 4, 0}) / viscosity({0, 1, 0})) / std::log(3), 3, 0.2);
}

TEST(Statistics, AverageOverTheWindow) {
  Trial trial(cube(4, 1, 0) +
              "physics: {reynolds: 1, force: [1, 2, 0]}\ntime: {end: 1, dt: 0.001}\nstatistics: {start: 0.5}");
  trial.run();
  EXPECT_NEAR(trial.values("mean_u")[0], 0.75, 1e-3);
  EXPECT_NEAR(trial.values("mean_uv")[0], 2 * 7.0 / 12, 2e-3);
}

TEST(Divergence, NamesStepFieldAndCell) {
  Trial trial(cube(6, 1, 0) +
              "physics: {reynolds: 100, force: [10^(4000*t)*sin(2*pi*y), 0, 0]}\ntime: {end: 1, dt: 0.01}");
  try {
    trial.run();
    FAIL() << "no runaway was noticed";
  } catch (const DivergenceError& error) {
    for (const char* word : {"step", "velocity u", "cell ("})
      EXPECT_NE(std::string(error.what()).find(word), std::string::npos) << error.what();
  }
}

}  // namespace
}  // namespace skewflow::test
