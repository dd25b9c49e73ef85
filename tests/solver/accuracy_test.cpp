// Errors against exact solutions, and their order.
#include "trial.hpp"

namespace skewflow::test {
namespace {

// Errors at t = 1 from an independent sparse-matrix implementation of the scheme.
TEST(TaylorVortex, HasTheReferenceErrors) {
  const std::map<std::string, std::array<double, 4>> expected{
      {"pressure-difference", {2.51e-3, 6.20e-4, 1.52e-4, 3.76e-5}},
      {"rhie-chow", {9.29e-2, 1.52e-2, 1.96e-3, 2.33e-4}}};
  for (const auto& [kind, errors] : expected) {
    for (int level = 0; level < 4; ++level) {
      const int cells = 10 << level;
      Trial trial(fmt::format(R"(
grid: {{cells: [{0}, {0}], periodic: [i, j]}}
physics: {{reynolds: 1000}}
initial: {{velocity: [-cos(2*pi*x)*sin(2*pi*y), sin(2*pi*x)*cos(2*pi*y)], pressure: -(cos(4*pi*x) + cos(4*pi*y))/4}}
time: {{end: 1, dt: 0.4/{0}}}
scheme: {{interpolation: {1}, outer_tolerance: 1e-9}}
)",
                              cells, kind));
      EXPECT_NEAR(trial.run().largest_error("u", "-cos(2*pi*x)*sin(2*pi*y)*exp(-8*pi^2*t/1000)") / errors[level], 1,
                  0.03)
          << kind << cells;
    }
  }
}

// Of the Taylor-Green vortex, on a skewed and on a warped grid. The steps are small enough to resolve the slow
// oscillation of the nearly checkerboard pressure modes, whose period is a multiple of dt.
void expect_order_in_time(double expected, const std::string& scheme) {
  for (const std::string& grid : {cube(10, 2 * M_PI, 0, 1), cube(10, 2 * M_PI, 0.5)}) {
    const bool skewed = grid == cube(10, 2 * M_PI, 0, 1);
    const std::string flow = fmt::format(R"(
physics: {{reynolds: 100}}
initial: {{velocity: [sin(x)*cos(y)*cos({0}), -cos(x)*sin(y)*cos({0}), 0]}}
time: {{end: 0.8}}
scheme: {{{1}}}
)",
                                         skewed ? "z - y/sqrt(3)" : "z", scheme);
    std::vector<std::vector<double>> results;
    for (const int halvings : {0, 1, 2}) {
      results.push_back(
          Trial(grid + flow, {fmt::format("time.dt={}/2^{}", skewed ? 0.025 : 0.05, halvings)}).run().values("u"));
    }
    EXPECT_NEAR(order(largest_difference(results[0], results[1]), largest_difference(results[1], results[2])), expected,
                0.15)
        << grid << scheme;
  }
}

TEST(TimeOrder, IsTwoWithThePressureDifference) {
  expect_order_in_time(2, "outer_tolerance: 1e-10");
  expect_order_in_time(2, "outer_tolerance: auto");
  expect_order_in_time(2, "outer_tolerance: 1e-10, damping: 0.5");
}

TEST(TimeOrder, IsOneWithRhieChow) { expect_order_in_time(1, "outer_tolerance: 1e-10, interpolation: rhie-chow"); }

// u = (sin z + cos y, sin x + cos z, sin y + cos x) cos t is parallel to its curl, so convection is a gradient.
TEST(SpaceOrder, IsTwoOnAWarpedGrid) {
  const auto error = [](int cells) {
    Trial trial(cube(cells, 6.283185307179586, 0.4) + fmt::format(R"(
physics:
  reynolds: 5
  force:
    - (sin(z) + cos(y))*(cos(t)/5 - sin(t))
    - (sin(x) + cos(z))*(cos(t)/5 - sin(t))
    - (sin(y) + cos(x))*(cos(t)/5 - sin(t))
initial: {{velocity: [sin(z) + cos(y), sin(x) + cos(z), sin(y) + cos(x)]}}
time: {{end: 0.4, dt: 0.8/{}}}
)",
                                                                  cells));
    return trial.run().largest_error("u", "(sin(z) + cos(y))*cos(t)");
  };
  EXPECT_NEAR(order(error(16), error(32)), 2, 0.2);
}

// Stokes' second problem: the lid's velocity depends on time, and the damping is the default one.
TEST(SpaceOrder, IsTwoAtAnOscillatingWall) {
  const auto error = [](int cells) {
    Trial trial(fmt::format(R"(
grid: {{cells: [{0}, {0}], x: xi + 0.3*eta, y: eta + 0.05*sin(2*pi*xi)*sin(pi*eta), periodic: [i]}}
physics: {{reynolds: 2}}
boundaries: {{walls: {{faces: [jmin, jmax], type: wall, velocity: [exp(-2*y)*cos(4*t - 2*y), 0]}}}}
initial: {{velocity: [exp(-2*y)*cos(2*y), 0]}}
time: {{end: 0.5, dt: 0.4/{0}}}
)",
                            cells));
    return trial.run().largest_error("u", "exp(-2*y)*cos(4*t - 2*y)");
  };
  EXPECT_NEAR(order(error(16), error(32)), 2, 0.25);
}

// Heat conducts across a triangle made of three blocks, which meet at a point off its middle.
TEST(SpaceOrder, IsTwoWhereThreeBlocksMeet) {
  const auto error = [](int cells) {
    const std::array<Vec3, 3> corners{{{0, 0, 0}, {2, 0, 0}, {0.6, 1.5, 0}}};
    std::string yaml = "grid:\n  blocks:\n";
    for (int n = 0; n < 3; ++n) {
      const Vec3 along = 0.5 * (corners[n] + corners[(n + 1) % 3]);
      const Vec3 across = 0.5 * (corners[n] + corners[(n + 2) % 3]);
      yaml += fmt::format("    - cells: [{0}, {0}]\n", cells);
      for (int a = 0; a < 2; ++a) {
        yaml += fmt::format("      {}: {}*(1 - xi)*(1 - eta) + {}*xi*(1 - eta) + {}*(1 - xi)*eta + {}*xi*eta\n",
                            "xy"[a], corners[n][a], along[a], across[a], a == 0 ? 0.95 : 0.42);
      }
    }
    Trial trial(yaml + R"(
physics: {reynolds: 1, prandtl: 1e-3}
boundaries: {walls: {faces: [imin, jmin], type: wall, temperature: exp(x)*sin(y)}}
time: {steady: true, tolerance: 1e-10}
)");
    return trial.run().largest_error("T", "exp(x)*sin(y)");
  };
  EXPECT_GT(order(error(16), error(32)), 1.8);
}

const char* const kAnnulus = R"(
grid:
  cells: [{}, {}]
  x: (1 + eta)*cos(2*pi*xi + 0.3*eta)
  y: (1 + eta)*sin(2*pi*xi + 0.3*eta)
  periodic: [i]
time: {{steady: true, tolerance: 1e-9}}
)";

// Free of stress, the fluid between a turning cylinder and a slip wall turns as a solid body.
TEST(SpaceOrder, IsTwoAtACurvedSlipWall) {
  const auto error = [](int cells) {
    Trial trial(fmt::format(fmt::runtime(kAnnulus), 4 * cells, cells) + R"(
physics: {reynolds: 5}
boundaries:
  inner: {faces: [jmin], type: wall, velocity: [-y, x]}
  outer: {faces: [jmax], type: slip}
)");
    return trial.run().largest_error("u", "-y");
  };
  EXPECT_GT(order(error(8), error(16)), 1.75);
}

TEST(SpaceOrder, IsTwoForHeatFluxAndTorqueOnSkewedCurvedWalls) {
  const auto errors = [](int cells) {
    Trial trial(fmt::format(fmt::runtime(kAnnulus), 4 * cells, cells) + R"(
physics: {reynolds: 1, prandtl: 1e-9}
boundaries:
  inner: {faces: [jmin], type: wall, velocity: [-y, x], temperature: x}
  outer: {faces: [jmax], type: wall, heat_flux: x/2}
)");
    const double torque = trial.run().solver.boundary_loads()[0].moment[2];
    return std::pair(trial.largest_error("T", "x"), std::abs(torque + 16 * M_PI / 3));
  };
  const auto [coarse_temperature, coarse_torque] = errors(8);
  const auto [fine_temperature, fine_torque] = errors(16);
  EXPECT_GT(order(coarse_temperature, fine_temperature), 1.75);
  EXPECT_GT(order(coarse_torque, fine_torque), 1.75);
}

}  // namespace
}  // namespace skewflow::test
