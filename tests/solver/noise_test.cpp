// An unfinished outer iteration must not amplify small disturbances.
#include "trial.hpp"

namespace skewflow::test {
namespace {

// The root mean square of what is not uniform in the velocity.
double disturbance(const Trial& trial) {
  const std::vector<double> volumes = trial.values("volume");
  double sum = 0;
  for (int a = 0; a < 3; ++a) {
    const std::vector<double> u = trial.values({"uvw"[a]});
    for (std::size_t n = 0; n < u.size(); ++n) sum += volumes[n] * std::pow(u[n] - trial.now().momentum[a], 2);
  }
  return std::sqrt(sum);
}

// Without viscosity the converged scheme keeps the energy of a disturbance, or loses a little.
void expect_no_growth(const std::string& grid, const std::string& stream, int steps, const char* reynolds = ".inf") {
  for (const double cfl : {0.3, 0.7, 1.0, 1.3, 1.6, 2.0}) {
    Trial trial(
        fmt::format("{}physics: {{reynolds: {}}}\ninitial: {{velocity: {}, noise: {{amplitude: 1e-6, length: "
                    "1e-3}}}}\ntime: {{end: 1e9, cfl: {}}}",
                    grid, reynolds, stream, cfl));
    const double start = disturbance(trial);
    for (int step = 0; step < steps; ++step) trial.step();
    EXPECT_LT(disturbance(trial), 1.001 * start) << grid << stream << " at a CFL number of " << cfl;
    EXPECT_NEAR(trial.now().cfl, cfl, 0.01);
  }
}

TEST(Noise, DoesNotGrowInAStream) {
  for (const char* stream : {"[1, 0]", "[1, 1]", "[-0.3, 1]"}) {
    expect_no_growth("grid: {cells: [16, 16], periodic: [i, j]}\n", stream, 300);
    expect_no_growth("grid: {cells: [17, 12], x: xi + 0.7*eta, periodic: [i, j]}\n", stream, 300);
    expect_no_growth(
        "grid: {cells: [16, 15], x: xi + 0.05*sin(2*pi*eta), y: eta + 0.05*sin(2*pi*xi), periodic: [i, j]}\n", stream,
        300);
  }
}

TEST(Noise, DoesNotGrowInThreeDimensions) { expect_no_growth(cube(8, 1, 0, 1), "[1, 0.6, -0.3]", 300); }

// On this grid the converged scheme itself passes some energy from the pressure to the velocity.
TEST(Noise, GrowsNoMoreThanInConvergedSteps) {
  const std::string flow = cube(8, 1, 0.03) +
                           "physics: {reynolds: .inf}\ninitial: {velocity: [1, 0.6, -0.3], noise: {amplitude: 1e-6, "
                           "length: 1e-3}}\ntime: {end: 20}";
  for (const char* cfl : {"time.cfl=1", "time.cfl=2"})
    EXPECT_LT(disturbance(Trial(flow, {cfl}).run()),
              1.001 * disturbance(Trial(flow, {cfl, "scheme.outer_tolerance=1e-13"}).run()));
}

// The wall cells are stiff, so multigrid does the inner solve, while the core is all but inviscid.
TEST(Noise, DoesNotGrowBesideThinWallCells) {
  expect_no_growth(
      "grid: {cells: [16, 40], stretch: [0, 5.5], periodic: [i]}\nboundaries: {walls: {faces: [jmin, jmax], velocity: "
      "[1, 0]}}\n",
      "[1, 0]", 200, "1e6");
}

}  // namespace
}  // namespace skewflow::test
