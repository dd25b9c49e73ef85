// A small run from YAML text, and the grids and flows that several tests share.
#pragma once

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <string>
#include <vector>

#include "flow/solver.hpp"

namespace skewflow::test {

using Settings = std::vector<std::string>;

struct Trial {
  explicit Trial(const std::string& yaml, const Settings& settings = {},
                 const Communicator& ranks = Communicator::self())
      : setup(parse_case(yaml, settings)), grid(setup, Communicator::self()), solver(setup, grid, ranks) {
    solver.start();
  }

  const Diagnostics& now() const { return solver.diagnostics(); }
  void step() { solver.advance_to(now().time + solver.preferred_dt()); }

  Trial& run() {
    while (setup.time.steady ? now().step == 0 || (now().residual >= setup.time.tolerance && now().step < 1000)
                             : now().time < setup.time.end * (1 - 1e-9)) {
      setup.time.steady ? solver.iterate() : step();
    }
    EXPECT_TRUE(!setup.time.steady || now().residual < setup.time.tolerance) << "not converged: " << now().residual;
    EXPECT_EQ(now().unconverged_steps, 0) << "steps ended at max_outer";
    return *this;
  }

  // All patches, one after the other.
  std::vector<double> values(const std::string& name) const {
    std::vector<double> all;
    for (const PatchValues& patch : solver.field(name)) all.insert(all.end(), patch.values.begin(), patch.values.end());
    return all;
  }

  double largest_error(const std::string& name, const std::string& exact) const {
    const Formula formula(exact, Formula::Variables::kSpaceTime);
    const auto x = values("x");
    const auto y = values("y");
    const auto z = values("z");
    const auto field = values(name);
    double error = 0;
    for (std::size_t n = 0; n < x.size(); ++n)
      error = std::max(error, std::abs(field[n] - formula({x[n], y[n], z[n]}, now().time)));
    return error;
  }

  Case setup;
  Grid grid;
  Solver solver;
};

inline double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  EXPECT_EQ(a.size(), b.size());
  double largest = 0;
  for (std::size_t n = 0; n < a.size(); ++n) largest = std::max(largest, std::abs(a[n] - b[n]));
  return largest;
}

inline double order(double coarse_error, double fine_error) { return std::log2(coarse_error / fine_error); }

// A periodic displacement of a few random waves in the named grid coordinates.
inline std::string random_waves(std::mt19937& random, const std::array<const char*, 3>& names = {"xi", "eta", "zeta"}) {
  std::uniform_real_distribution<double> uniform(-1, 1);
  std::string sum = "0";
  for (int wave = 0; wave < 3; ++wave) {
    sum += fmt::format(" + ({:.4f})", 0.018 * uniform(random));
    for (const char* name : names) {
      const int number = 1 + static_cast<int>(random() % 2);
      sum += fmt::format("*sin({}*2*pi*{} + ({:.3f}))", number, name, 3 * uniform(random));
    }
  }
  return sum;
}

// The periodic unit box with odd cell counts and randomly displaced nodes.
inline std::string random_grid(unsigned seed) {
  std::mt19937 random(seed);
  std::string yaml = "grid:\n  periodic: [i, j, k]\n  cells: [";
  for (int axis = 0; axis < 3; ++axis) yaml += fmt::format("{},", 7 + 2 * (random() % 4));
  yaml += "]\n";
  for (const char* start : {"x: xi", "y: eta", "z: zeta"})
    yaml += fmt::format("  {} + {}\n", start, random_waves(random));
  return yaml;
}

inline const std::string kInviscidWaves = R"(
physics: {reynolds: .inf}
initial: {velocity: [-cos(2*pi*z), -cos(2*pi*x), -cos(2*pi*y)]}
time: {end: 1, dt: 0.01}
scheme: {outer_tolerance: 1e-13, max_outer: 1000}
)";

// The cube of side `side`, with nodes moved by warp sin sin sin along (1, 1, 1), and sheared by `skew` (0 or 1).
inline std::string cube(int cells, double side, double warp, double skew = 0, bool periodic = true) {
  const std::string move = fmt::format("{}*sin(2*pi*xi)*sin(2*pi*eta)*sin(2*pi*zeta)", warp);
  return fmt::format(
      "grid:\n  cells: [{0}, {0}, {0}]\n  x: {1}*(xi + {3}*eta) + {2}\n  y: {1}*eta + {2}\n"
      "  z: {1}*(zeta + {3}*eta/sqrt(3)) + {2}\n  periodic: [{4}]\n",
      cells, side, move, skew, periodic ? "i, j, k" : "");
}

}  // namespace skewflow::test
