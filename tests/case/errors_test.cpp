// Bad input is refused with file, line, key and cure.
#include "case/limits.hpp"
#include "cases.hpp"

namespace skewflow {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

struct Slip {
  std::string clean;
  std::string typed;
  std::string place;
  std::string cure;
};

void expect_refused(const std::vector<Slip>& slips, const std::string& yaml = kCavity) {
  for (const Slip& slip : slips) {
    EXPECT_THAT(refusal(replaced(yaml, slip.clean, slip.typed)),
                AllOf(StartsWith("case.yaml:" + slip.place), HasSubstr(slip.cure)))
        << slip.typed;
  }
}

TEST(Errors, InKeys) {
  expect_refused({{"reynolds", "reynlods", "7: physics.reynlods", "Did you mean 'reynolds'?"},
                  {"reynolds", "Re", "7: physics.Re", "Did you mean 'reynolds'?"},
                  {"grid:", "mesh:", "2: mesh", "Did you mean 'grid'?"},
                  {"velocity", "velocty", "10: boundaries.lid.velocty", "Did you mean 'velocity'?"},
                  {"cfl", "colour", "12: time.colour", "The keys here are steady, tolerance, end"},
                  {"  prandtl", "prandtl", "8: prandtl", "belongs under physics"},
                  {"time:", "  time:", "1: time", "line 12 is indented too far"},
                  {"xi + eta*cos(beta)", "", "4: grid.x", "has no value"},
                  {"0.8", "", "12: time.cfl", "has no value"},
                  {"output:", "statistics:\noutput:", "13: statistics", "has no value"},
                  {"  reynolds: 1000000\n", "", "6: physics.reynolds", "is missing"},
                  {"end: 2, ", "", "12: time.end", "steady: true"},
                  {"faces: [jmax], ", "", "10: boundaries.lid.faces", "is missing"},
                  {"prandtl", "reynolds", "8: physics.reynolds", "repeated (first on line 7"},
                  {"prandtl", "Reynolds", "8: physics.Reynolds", "repeated (first on line 7"},
                  {"walls", "lid", "11: boundaries.lid", "repeated (first on line 10"},
                  {"walls", "c\xF4t\xE9s", "11: boundaries.c\\xf4t\\xe9s", "Save the file as UTF-8"}});
}

TEST(Errors, InValues) {
  expect_refused({{"1000000", "[1, 2]", "7: physics.reynolds", "expected a number, but found a list"},
                  {"1000000", "high", "7: physics.reynolds", "unknown name 'high'"},
                  {"1000000", "100*x", "7: physics.reynolds", "A number is needed"},
                  {"1000000", "0", "7: physics.reynolds", "greater than 0, or .inf"},
                  {"1000000", "-.inf", "7: physics.reynolds", "greater than 0"},
                  {"1000000", "0/0", "7: physics.reynolds", "not a number"},
                  {"0.71", "inf", "8: physics.prandtl", "finite"},
                  {"[8, 6]", "8", "3: grid.cells", "list of 2 or 3"},
                  {"[8, 6]", "[8, 6.5]", "3: grid.cells.2", "whole number"},
                  {"[8, 6]", "[0, 6]", "3: grid.cells.1", "from 1 to"},
                  {"[8, 6]", "[3e9, 6]", "3: grid.cells.1", "from 1 to"},
                  {"[8, 6]", "[1e9, 1e9, 1e9]", "2: grid", "beyond any memory"},
                  {"[8, 6]", "[8, 6, 4]", "10: boundaries.lid.velocity", "list of 3"},
                  {"[0.5, 0]}", "[1, 0, 1]}", "10: boundaries.lid.velocity.3", "2D flow"},
                  {"[0.5, 0]}", "[1, ~]}", "10: boundaries.lid.velocity.2", "found nothing"},
                  {"xi + eta", "x + eta", "4: grid.x", "may use xi, eta, zeta"},
                  {"y: eta", "z: eta", "5: grid.z", "2D grid has no z"},
                  {"45*pi/180", "2*alpha, alpha: beta", "1: constants.beta", "in terms of itself"},
                  {"beta: 45", "eta: 45", "1: constants.eta", "Rename"},
                  {"beta: 45", "a-b: 45", "1: constants.a-b", "letters, digits"},
                  {"wall, velocity", "wal, velocity", "10: boundaries.lid.type", "Did you mean 'wall'?"},
                  {"wall, velocity", "inlet, velocity", "10: boundaries.lid.type", "Did you mean 'inflow'?"},
                  {"wall, velocity", "periodic, velocity", "10: boundaries.lid.type", "grid.periodic"},
                  {"[jmax]", "[jmx]", "10: boundaries.lid.faces.1", "Did you mean 'jmax'?"},
                  {"end: 2", "end: -2", "12: time.end", "0 or greater"},
                  {"end: 2", "steady: maybe", "12: time.steady", "true, false"},
                  {"{end: 2, cfl: 0.8}", "10", "12: time", "expected a map"},
                  {"points: 11", "points: 1e7", "15: output.samples.middle.points", "to 1000000"},
                  {"output:", "output:\n  surfaces: [wals]", "14: output.surfaces.1", "Did you mean 'walls'?"}});
}

TEST(Errors, DecimalCommasWhereverTheyStand) {
  expect_refused({{"0.71", "0,71", "8: physics.prandtl", "decimal comma"},
                  {"1000000", "1,000,000", "7: physics.reynolds", "thousands"},
                  {"xi + eta", "0,5*xi + eta", "4: grid.x", "decimal comma"},
                  {"0.8", "0,8", "12: time.cfl", "decimal comma"},
                  {"45*pi", "22,5*pi", "1: constants.beta", "decimal comma"},
                  {"[0.5, 0]}", "[0,5, 0]}", "10: boundaries.lid.velocity", "decimal comma"},
                  {"[0.5, 0]}", "[0,5,0]}", "10: boundaries.lid.velocity", "decimal comma"},
                  {"[0.5, 0]}", "[sin(0,5*x), 0]}", "10: boundaries.lid.velocity.1", "decimal comma"},
                  {"[1.2, 0.7]", "[1,2, 0,7]", "15: output.samples.middle.to", "decimal comma"},
                  {"[1.2, 0.7]", "[1, 0,7]", "15: output.samples.middle.to", "decimal comma"}});
  EXPECT_THAT(refusal(kPeriodicBox, {"grid.file=a", "initial.velocity=[0,5, 0]"}), HasSubstr("decimal comma"));
}

TEST(Errors, InTheYaml) {
  expect_refused({{"  prandtl", "\tprandtl", "8:", "tab"},
                  {"  prandtl", "  \tprandtl", "8:", "tab"},
                  {"  prandtl", "   prandtl", "8:", "line up"},
                  {"[8, 6]", "[8, 6", "3:", "Close the bracket"},
                  {"0.71", "\"0.71", "8:", "not closed"},
                  {"0.71", "*fluid", "8:", "anchor"},
                  {"0.71", "&a [*a]", "8:", "inside its own anchor"},
                  {"0.71", "!(x)", "8:", "tag"},
                  {"reynolds: ", "reynolds:", "7:", "space after the colon"},
                  {"prandtl: ", "prandtl = ", "8:", "space after the colon"},
                  {"cfl: ", "cfl:", "12:", "space after the colon"},
                  {"xi + eta*cos(beta)", "xi > 0 ? xi : 0", "4:", "Put quotes"},
                  {"[0.5, 0]}", "[x > 0 ? 1 : 0, 0]}", "10:", "Put quotes"},
                  {"constants:", "```yaml\nconstants:", "1:", "code fence"},
                  {"xi + eta", "- xi + eta", "4:", "leading minus"},
                  {"time:", "---\ntime:", "13:", "second YAML document"},
                  {"0.71", std::string(1, '\0'), "8:", "not text"}});
  EXPECT_THAT(refusal("# nothing\n", {"time.end=1"}), HasSubstr("empty"));
  EXPECT_THAT(refusal("1\n33 33 1\n"), HasSubstr("not a case file"));
  EXPECT_THAT(refusal(","), HasSubstr("not valid YAML"));
}

TEST(Errors, SettingsThatCannotWork) {
  expect_refused(
      {{"cfl: 0.8", "cfl: 0.8, dt: 0.1", "12: time.cfl", "together with time.dt"},
       {"cfl: 0.8", "steady: true", "12: time.end", "together with time.steady"},
       {"cfl: 0.8", "tolerance: 1e-6", "12: time.tolerance", "only a steady run"},
       {"prandtl: 0.71", "rayleigh: 1e6", "8: physics.rayleigh", "physics.prandtl"},
       {"  prandtl: 0.71", "", "11: boundaries.walls.temperature", "physics.prandtl"},
       {"1000000", "inf\n  rayleigh: 10", "8: physics.rayleigh", "inviscid"},
       {"0.71", "1\n  bulk_velocity: [1, 0]\n  pressure_gradient: [1, 0]", "9: physics.bulk_velocity", "keep one"},
       {"temperature: 1", "temperature: 1, heat_flux: 0", "11: boundaries.walls.heat_flux", "keep one"},
       {"wall, velocity", "slip, velocity", "10: boundaries.lid.velocity", "only a wall or an inflow"},
       {"wall, temp", "inflow, temp", "11: boundaries.walls.velocity", "is missing"},
       {"wall, temperature", "outflow, heat_flux", "11: boundaries.walls.heat_flux", "outflow"},
       {"wall, temperature", "wall, pressure", "11: boundaries.walls.pressure", "only an outflow"},
       {"[8, 6]", "[8, 6]\n  file: a.xyz", "3: grid.cells", "together with grid.file"},
       {"[8, 6]", "[8, 6]\n  periodic: [k]", "4: grid.periodic.1", "2D grid"},
       {"[8, 6]", "[8, 6, 2]\n  extrude: {cells: 2}", "3: grid.cells", "needs a 2D grid"}});
  EXPECT_THAT(refusal(kCavity, {"grid.blocks=[{cells: [2, 2]}, {cells: [2, 2, 2]}]"}), HasSubstr("first block is 2D"));
}

TEST(Errors, WhatASteadyRunCannotDo) {
  expect_refused(
      {{"output:", "scheme: {interpolation: direct}\noutput:", "13: scheme.interpolation", "needs rhie-chow"},
       {"output:", "statistics: {}\noutput:", "13: statistics", "no time to average"},
       {"0.71", "0.71\n  les: wale", "9: physics.les", "cannot be steady"},
       {"0.71", "0.71\n  force: [t, 0]", "9: physics.force.1", "uses t"},
       {"[0.5, 0]}", "[sin(t), 0]}", "10: boundaries.lid.velocity.1", "uses t"},
       {"temperature: 1", "heat_flux: t", "11: boundaries.walls.heat_flux", "uses t"},
       {"true", "true, cfl: 1", "12: time.cfl", "pseudo time step"}},
      replaced(kCavity, "end: 2, cfl: 0.8", "steady: true"));
}

TEST(Limits, LeaveRoomUpToThemAndNoFurther) {
  const std::string clean = kCavity;
  const std::string largest = clean + repeated("#", limits::kFileBytes - clean.size());
  EXPECT_EQ(refusal(largest), "(accepted)");
  EXPECT_THAT(refusal(largest + "#"), HasSubstr("limit of 1048576 bytes"));

  const auto nested = [&](std::size_t depth) { return clean + "x-a: " + repeated("[", depth) + repeated("]", depth); };
  EXPECT_EQ(refusal(nested(limits::kNesting)), "(accepted)");
  EXPECT_THAT(refusal(nested(limits::kNesting + 1)), HasSubstr("limit of 32 levels"));

  std::string aliases = clean + "x-0: &a0 []\n";
  for (int n = 1; n < 40; ++n)
    aliases += replaced(replaced("x-N: &aN [*aM]\n", "N", std::to_string(n)), "M", std::to_string(n - 1));
  EXPECT_THAT(refusal(aliases), HasSubstr("limit of 32 levels"));
}

}  // namespace
}  // namespace skewflow
