#include "grid/checks/quality.hpp"

#include "support.hpp"

namespace skewflow {
namespace {

std::array<WorstCell, 3> worst(const std::string& yaml) {
  return worst_cells(grid_of(case_of(yaml)), Communicator::self());
}

TEST(Quality, SkewedBox) {
  const auto [skewness, aspect_ratio, stretching] =
      worst("grid: {cells: [4, 8, 40], x: xi + eta*cos(pi/6), y: eta*sin(pi/6)}");
  EXPECT_NEAR(skewness.value, 60, 1e-10);
  EXPECT_NEAR(aspect_ratio.value, 10, 1e-10);
  EXPECT_NEAR(stretching.value, 1, 1e-10);
}

TEST(Quality, WorstCellsHavePlacesAndJoinsCount) {
  const auto [skewness, aspect_ratio, stretching] =
      worst("grid: {blocks: [{cells: [4, 4]}, {cells: [4, 4], x: 1 + xi^2}]}");
  EXPECT_EQ(skewness.value, 0);
  EXPECT_EQ(aspect_ratio.value, 4);
  EXPECT_EQ(aspect_ratio.block, 1);
  EXPECT_EQ(aspect_ratio.centre, (Vec3{1 + 1.0 / 32, 0.125, 0}));
  EXPECT_EQ(stretching.value, 4);
  EXPECT_EQ(stretching.cell, (Index3{3, 0, 0}));
}

}  // namespace
}  // namespace skewflow
