#include <gtest/gtest.h>

#include "flow/solver.hpp"

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  const skewflow::DeviceScope device(argc, argv);
  return RUN_ALL_TESTS();
}
