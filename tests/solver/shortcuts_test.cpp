// What makes a step cheap must not change its answer.
#include <complex>

#include "flow/equations/sweep_polynomial.hpp"
#include "flow/mesh.hpp"
#include "trial.hpp"

namespace skewflow::test {
namespace {

// A wavy channel whose planes of constant k are bent by `bend`.
std::string wavy_channel(unsigned seed, double bend, double stretch = 1.5) {
  std::mt19937 random(seed);
  const auto waves = [&] { return random_waves(random, {"xi", "eta", "0.1"}); };
  const std::string along = waves();
  const std::string across = waves();
  return fmt::format(R"(
grid:
  cells: [12, 14, 6]
  stretch: [0, {}, 0]
  x: xi + eta*(1 - eta)*({})
  y: eta + eta*(1 - eta)*({}) + 0.1*(1 - eta)*cos(2*pi*xi)
  z: zeta + 0.05*sin(2*pi*zeta) + {}*sin(2*pi*xi)*sin(2*pi*zeta)
  periodic: [i, k]
physics: {{reynolds: 200, prandtl: 1, bulk_velocity: [1, 0, 0], les: wale}}
boundaries:
  floor: {{faces: jmin, temperature: 1}}
  roof: {{faces: jmax, heat_flux: -1}}
initial: {{velocity: [1, 0, 0], noise: {{amplitude: 0.1}}}}
time: {{end: 0.2, dt: 0.04}}
scheme: {{outer_tolerance: 1e-11}}
)",
                     stretch, along, across, bend);
}

bool has_extruded_metrics(const Trial& trial) {
  return std::holds_alternative<Extruded>(Mesh(trial.setup, trial.grid, Communicator::self()).metrics);
}

TEST(ExtrudedMetrics, GiveTheAnswerOfFullOnes) {
  for (const unsigned seed : {1U, 2U}) {
    Trial extruded(wavy_channel(seed, 0));
    Trial bent(wavy_channel(seed, 1e-9));
    ASSERT_TRUE(has_extruded_metrics(extruded));
    ASSERT_FALSE(has_extruded_metrics(bent));
    extruded.run();
    bent.run();
    for (const char* name : {"u", "v", "w", "T", "p", "eddy_viscosity"})
      EXPECT_LT(largest_difference(extruded.values(name), bent.values(name)), 1e-6) << name;
  }
}

TEST(ThinWallCells, TakeFewIterationsForTheConvergedAnswer) {
  const std::string flow = wavy_channel(3, 0, 3);
  const Settings smooth{"grid.cells=[16, 40, 6]", "time={end: 1, dt: 0.025}", "physics.les=null"};
  Settings loose = smooth;
  loose.emplace_back("scheme=null");
  Trial quick(flow, loose);
  EXPECT_LT(largest_difference(quick.run().values("u"), Trial(flow, smooth).run().values("u")), 3e-3);
  EXPECT_LE(quick.now().outer_iterations, 3);
}

// 1 - (1 - y) p(y)
std::complex<double> error_left(int solve, double half_cfl, double diffusive_share, std::complex<double> y,
                                bool may_end_early = false) {
  const std::vector<double> coefficients = sweep_polynomial(solve, half_cfl, diffusive_share, may_end_early);
  std::complex<double> sum = 0;
  for (auto term = coefficients.rbegin(); term != coefficients.rend(); ++term) sum = sum * y + *term;
  return 1.0 - (1.0 - y) * sum;
}

// The factor by which a step of two solves changes the amplitude of a convected wave.
double gain_of_step(double half_cfl, double half_phase, bool may_end_early) {
  const std::complex<double> y(0, half_phase);
  const std::complex<double> exact = (1.0 + y) / (1.0 - y);
  const std::complex<double> left =
      error_left(0, half_cfl, 0, y, may_end_early) * error_left(1, half_cfl, 0, y, may_end_early);
  // g = exact + left (2 - 1 / g - exact), from a guess that is extrapolated.
  const std::complex<double> half = 0.5 * (exact + left * (2.0 - exact));
  const std::complex<double> root = std::sqrt(half * half - left);
  return std::max(std::abs(half + root), std::abs(half - root));
}

TEST(SweepPolynomial, TwoSolvesDampEveryConvectedWave) {
  for (const bool may_end_early : {false, true}) {
    for (const double half_cfl : {0.2, 0.6, 0.61, 1.0, 1.25, 1.5}) {
      for (int n = 1; n <= 50; ++n)
        EXPECT_LE(gain_of_step(half_cfl, half_cfl * n / 50, may_end_early), 1 + 1e-12) << half_cfl << " " << n;
    }
  }
}

TEST(SweepPolynomial, TwoSolvesThatMayBeTheLastDrainNoWave) {
  double least_of_lean_solves = 1;
  for (int n = 1; n <= 50; ++n) {
    EXPECT_GT(gain_of_step(1.25, 1.25 * n / 50, true), 0.998) << n;
    least_of_lean_solves = std::min(least_of_lean_solves, gain_of_step(1.25, 1.25 * n / 50, false));
  }
  EXPECT_LT(least_of_lean_solves, 0.99);
}

TEST(SweepPolynomial, EachSolveShrinksTheErrorOfDiffusion) {
  for (const double share : {0.1, 0.5, 0.89}) {
    for (const double half_cfl : {0.3, 1.2}) {
      for (int solve = 0; solve < 4; ++solve) {
        for (const double y : {-share, -0.3 * share, 0.5 * share, share})
          EXPECT_LE(std::abs(error_left(solve, half_cfl, share, y)), 0.2) << share << " " << half_cfl << " " << solve;
      }
    }
  }
}

const std::string kVortex = R"(
grid: {cells: [24, 24, 24], x: 2*pi*xi, y: 2*pi*eta, z: 2*pi*zeta, periodic: [i, j, k]}
physics: {reynolds: 50}
initial: {velocity: [sin(x)*cos(y)*cos(z), -cos(x)*sin(y)*cos(z), 0]}
time: {end: 3}
)";

TEST(AutomaticCfl, TakesFewerStepsForTheSameEnergy) {
  Trial automatic(kVortex);
  Trial careful(kVortex, {"time.cfl=0.5"});
  const auto energy_at_end = [](Trial& trial) {
    while (trial.now().time < 3) trial.solver.advance_to(std::min(3.0, trial.now().time + trial.solver.preferred_dt()));
    return trial.now().kinetic_energy;
  };
  EXPECT_NEAR(energy_at_end(automatic) / energy_at_end(careful), 1, 5e-3);
  EXPECT_LT(automatic.now().step, 0.6 * static_cast<double>(careful.now().step));
}

TEST(AutomaticCfl, IsOneWithoutViscosity) {
  EXPECT_NEAR(Trial(kVortex, {"physics.reynolds=.inf"}).run().now().cfl, 1, 0.1);
}

}  // namespace
}  // namespace skewflow::test
