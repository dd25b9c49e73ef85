// The public API, where it differs from what the Python module shows of it.
#include <gtest/gtest.h>

#include "skewflow/skewflow.hpp"

namespace skewflow::test {
namespace {

constexpr const char* kCavity = R"(
constants: {lid: 1}
grid: {cells: [6, 5]}
physics: {reynolds: 10}
boundaries:
  lid: {faces: [jmax], velocity: [lid, 0]}
  walls: {faces: [imin, imax, jmin]}
time: {end: 1, dt: 0.1}
)";

double value_in(const FieldView& field, int i, int j) {
  double value = 0;
  Kokkos::deep_copy(value, Kokkos::View<const double, Kokkos::MemoryUnmanaged>(field.data() + i * field.stride(0) +
                                                                               j * field.stride(1)));
  return value;
}

TEST(Library, AViewOfThePressureOutlastsOtherReadings) {
  Simulation simulation = Simulation::from_text(kCavity);
  simulation.step();
  const double expected = simulation.field("p")[1 + 6 * 4];
  const FieldView pressure = simulation.pressure();
  EXPECT_NE(simulation.field("vorticity_z")[1 + 6 * 4], expected);
  EXPECT_LT(simulation.loads().at("lid").force[0], 0);
  EXPECT_EQ(value_in(pressure, 1, 4), expected);
}

TEST(Library, ValuesMustFitThePatches) {
  Simulation simulation = Simulation::from_text(kCavity, {"constants.lid=0"});
  EXPECT_THROW(simulation.set_fields({{"u", HostValues{std::vector<double>(29)}}}), std::runtime_error);
  EXPECT_THROW(simulation.set_fields({{"u", HostValues(2, std::vector<double>(30))}}), std::runtime_error);
  EXPECT_THROW(Simulation::from_text(kCavity, {}, 0), std::runtime_error);  // MPI is not running
}

}  // namespace
}  // namespace skewflow::test
