#include "run/step_size.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "base/errors.hpp"

namespace skewflow {
namespace {

Case timed(double end, std::optional<double> dt, std::optional<double> fields_every = std::nullopt) {
  Case setup;
  setup.time.end = end;
  setup.time.dt = dt;
  setup.output.fields_every = fields_every;
  return setup;
}

std::vector<double> times_of(const Case& setup, double dt) {
  std::vector<double> times{0};
  while (!reached(times.back(), setup.time.end)) times.push_back(next_time(setup, times.back(), dt));
  return times;
}

TEST(StepSize, AFixedStepGivesTheTimesAUserWouldType) {
  EXPECT_EQ(times_of(timed(0.7, 0.1, 0.3), 0.1), (std::vector<double>{0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}));
}

TEST(StepSize, ADividingStepDoesNotDependOnEndOrOutput) {
  std::mt19937 random(1);
  for (int trial = 0; trial < 200; ++trial) {
    const double dt = std::exp(std::uniform_real_distribution(-20.0, 5.0)(random));
    const int steps = std::uniform_int_distribution(1, 60)(random);
    const std::vector<double> first = times_of(timed(steps * dt, dt, (1 + trial % 7) * dt), dt);
    std::vector<double> longer = times_of(timed(100 * dt, dt), dt);
    ASSERT_EQ(longer.size(), 101);
    longer.resize(steps + 1);
    ASSERT_EQ(first, longer) << dt;
  }
}

TEST(StepSize, HoldsAfterAHundredMillionSteps) {
  EXPECT_EQ(next_time(timed(2e4, 1e-4, 0.1), 9999.9999, 1e-4), 1e4);
  EXPECT_TRUE(passed_multiple(9999.9999, 1e4, 0.1));
  EXPECT_FALSE(passed_multiple(1e4, 10000.0001, 0.1));
}

TEST(StepSize, SpreadsTheRemainderEvenly) {
  EXPECT_EQ(times_of(timed(1, 0.3), 0.3), (std::vector<double>{0, 0.25, 0.5, 0.75, 1}));
  EXPECT_EQ(times_of(timed(1, 0.3333333), 0.3333333).size(), 4);
}

TEST(StepSize, MeetsEverySnapshotWithoutASliver) {
  std::mt19937 random(2);
  std::uniform_real_distribution<double> unit(0, 1);
  for (int trial = 0; trial < 500; ++trial) {
    const double dt = 0.01 + 0.1 * unit(random);
    const double interval = dt * (1 + 5 * unit(random));
    const double end = interval * (3 + std::pow(unit(random), 8));  // often just past a snapshot
    const std::vector<double> times =
        times_of(timed(end, trial % 2 == 0 ? std::optional(dt) : std::nullopt, interval), dt);
    int snapshots = 0;
    for (std::size_t n = 1; n < times.size(); ++n) {
      ASSERT_GT(times[n] - times[n - 1], 0.499 * dt);
      ASSERT_LT(times[n] - times[n - 1], 1.001 * dt);
      if (n + 1 < times.size() && passed_multiple(times[n - 1], times[n], interval)) {
        ASSERT_NEAR(times[n], ++snapshots * interval, 1e-14);
      }
    }
    ASSERT_EQ(snapshots, end - 3 * interval < dt / 2 ? 2 : 3);
    ASSERT_NEAR(times.back(), end, 1e-12);
  }
}

TEST(StepSize, ACollapsedStepIsADivergence) {
  for (const double dt : {0.0, 1e-300, std::nan("")}) {
    EXPECT_THROW(next_time(timed(2, std::nullopt), 1, dt), DivergenceError) << dt;
  }
}

}  // namespace
}  // namespace skewflow
