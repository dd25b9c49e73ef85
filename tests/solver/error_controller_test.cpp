// The control of the step, on numbers alone.
#include "flow/integrators/midpoint/error_controller.hpp"

#include <gtest/gtest.h>

namespace skewflow::test {
namespace {

// Takes steps whose excess is (dt / right_dt)^2 times noise(step), and returns the next length.
template <class Noise>
double take_steps(ErrorController& controller, int steps, double right_dt, const Noise& noise) {
  for (int step = 0;; ++step) {
    const double dt = std::min(controller.accurate_dt, controller.smooth_dt);
    if (step == steps) return dt;
    controller.accept(dt, dt, std::pow(dt / right_dt, 2) * noise(step));
  }
}

double no_noise(int /*step*/) { return 1; }

TEST(ErrorController, FindsTheStepOfTheAccuracyInAnyUnits) {
  for (const double right_dt : {1e-12, 1.0, 1e9}) {
    for (const double first_dt : {1e-4 * right_dt, 30 * right_dt}) {
      ErrorController controller;
      controller.start(first_dt);
      EXPECT_NEAR(take_steps(controller, 45, right_dt, no_noise) / right_dt, 0.5, 1e-3) << "in the transient";
      EXPECT_NEAR(take_steps(controller, 200, right_dt, no_noise) / right_dt, 1, 1e-3);
    }
  }
}

TEST(ErrorController, SmoothsAnEstimateThatAlternates) {
  ErrorController controller;
  controller.start(1);
  const auto noise = [](int step) { return step % 2 == 0 ? 1.5 : 1 / 1.5; };
  EXPECT_NEAR(take_steps(controller, 301, 1, noise), 1, 0.08);  // unfiltered, 0.18
}

TEST(ErrorController, GrowsGraduallyWhereThereIsNoError) {
  ErrorController controller;
  controller.start(1);
  EXPECT_DOUBLE_EQ(take_steps(controller, 3, HUGE_VAL, no_noise), std::pow(ErrorController::kGrowth, 3));
}

TEST(ErrorController, DoesNotOutgrowStepsThatOutputsKeepShort) {
  ErrorController controller;
  controller.start(1);
  for (int step = 0; step < 100; ++step) controller.accept(1, controller.smooth_dt, 0.0);
  EXPECT_LE(controller.smooth_dt, 3);
}

TEST(ErrorController, RepeatsOnlyAStepThatIsFarTooLong) {
  ErrorController controller;
  controller.start(1);
  EXPECT_EQ(controller.reject(1, 3), std::nullopt);
  EXPECT_EQ(controller.reject(1, 9), 1.0 / 3);
}

}  // namespace
}  // namespace skewflow::test
