#include "cases.hpp"

namespace skewflow {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(Settings, ReplaceValuesListsAndEntries) {
  const Case setup =
      parse_case(kCavity, {"physics.reynolds=1", "Physics.Reynolds = 400", "grid.cells=[3,4]", "grid.cells.2=9",
                           "constants.beta=pi/2", "boundaries.LID.where=x >= 0 ? max(x, 2) : 0"});
  EXPECT_EQ(setup.physics.reynolds, 400);
  EXPECT_THAT(setup.grid.blocks[0].cells, ElementsAre(3, 9, 1));
  EXPECT_EQ(setup.grid.blocks[0].position[1]({0, 1, 0}), 1);
  EXPECT_EQ(setup.boundaries[0].where.value()({}), 2);
  EXPECT_EQ(parse_case(setup.as_run).physics.reynolds, 400);
}

TEST(Settings, CreateMissingMapsAndRemoveByNull) {
  const Case setup = parse_case(kCavity, {"initial.noise.amplitude=0.5", "output.samples.middle=null",
                                          "boundaries.lid=~", "statistics.start=null", "output.probes.a=[1, 2]"});
  EXPECT_EQ(setup.initial.noise.amplitude, 0.5);
  EXPECT_TRUE(setup.output.samples.empty());
  EXPECT_EQ(setup.boundaries.size(), 1U);
  EXPECT_FALSE(setup.statistics);
  EXPECT_EQ(setup.output.probes.size(), 1U);
}

TEST(Settings, ReachANameWithDots) {
  const Case setup = parse_case(kCavity, {"output.samples={x0.5: [0, 0]}", "output.samples.x0.5.1=7"});
  EXPECT_THAT(setup.output.samples.at(0).points, ElementsAre(Vec3{7, 0, 0}));
}

TEST(Settings, ChangeOneUseOfAnAnchor) {
  const Case setup = parse_case(std::string(kPeriodicBox) + "initial: &flow {velocity: [1 + t, 0, 0]}\nexact: *flow",
                                {"initial.velocity.1=2"});
  EXPECT_EQ(setup.initial.velocity[0]({}), 2);
  EXPECT_EQ(setup.exact.value().velocity[0]({}), 1);
}

TEST(Settings, WinOverARivalKeyInTheFile) {
  const Case fixed = parse_case(kCavity, {"time.dt=0.1"});
  EXPECT_EQ(fixed.time.dt, 0.1);
  EXPECT_EQ(parse_case(fixed.as_run, {"time.cfl=0.3"}).time.dt, std::nullopt);

  const Case steady = parse_case(replaced(kCavity, "cfl: 0.8", "dt: 0.1"), {"time.steady=true"});
  EXPECT_TRUE(steady.time.steady && !steady.time.dt);
  const Time unsteady = parse_case(steady.as_run, {"time.end=3"}).time;
  EXPECT_TRUE(!unsteady.steady && unsteady.end == 3 && !unsteady.max_steps);
  EXPECT_EQ(parse_case(steady.as_run, {"time.steady=false", "time.end=3"}).time.end, 3);

  const Case changed = parse_case(kCavity, {"boundaries.walls.heat_flux=2", "boundaries.lid.type=slip"});
  EXPECT_TRUE(changed.boundaries[1].heat_flux && !changed.boundaries[1].temperature);
  EXPECT_TRUE(changed.boundaries[0].velocity[0].is_zero());
  EXPECT_TRUE(parse_case(kCavity, {"grid.file=a.xyz"}).grid.blocks.empty());
}

TEST(Settings, NameTheirOwnFaults) {
  const std::vector<std::pair<Settings, std::string>> table{
      {{"physics.reynolds"}, "key.path=value"},
      {{"physics..reynolds=1"}, "key.path=value"},
      {{"time.dt="}, "value is missing"},
      {{"physics.reynods=1"}, "case.yaml: --set physics.reynods: unknown key. Did you mean 'reynolds'?"},
      {{"physics.prandl=null"}, "Did you mean 'prandtl'?"},
      {{"reynolds=1"}, "belongs under physics"},
      {{"constants.betta=1"}, "no formula uses this constant. Did you mean 'beta'?"},
      {{"physics.reynolds.value=1"}, "single value"},
      {{"grid.cells.0=4"}, "count from 1 to 2"},
      {{"grid.cells[0]=4"}, "grid.cells.1"},
      {{"grid.cells=[4, 4"}, "--set grid.cells=[4, 4: not valid YAML"},
      {{"grid.cells=4,4"}, "as in [a, b]"},
      {{"time.dt=0,01"}, "decimal comma"},
      {{"time.dt=0.1", "time.cfl=1"}, "cannot be given together"}};
  for (const auto& [settings, cause] : table) EXPECT_THAT(refusal(kCavity, settings), HasSubstr(cause));
}

}  // namespace
}  // namespace skewflow
