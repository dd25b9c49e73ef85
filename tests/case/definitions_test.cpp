// Named formulas, and tables of points.
#include <fmt/format.h>

#include "cases.hpp"

namespace skewflow {
namespace {

using testing::HasSubstr;

Case with(const std::string& names, const Settings& settings = {}) {
  return parse_case(names + "\n" + kPeriodicBox, settings);
}
std::string refused(const std::string& names, const Settings& settings = {}) {
  return message_of([&] { with(names, settings); });
}
Table table_of(const std::string& text, const std::array<std::string, 2>& columns = {"1", "2"}, bool is_cubic = false) {
  return read_table(text, "t.csv", columns, is_cubic);
}

TEST(Definitions, TakeTheVariablesOfTheirPlaceOfUse) {
  const Case setup = with("constants: {a: 2*b}\ndefinitions: {twice: 2*sum, sum: x + t, b: 1 + 1, s: a - xi, R: 5}",
                          {"grid.x=-s^2", "physics.force=[twice^2, R, 0]", "definitions.r=1", "physics.reynolds=b*r"});
  EXPECT_EQ(setup.grid.blocks[0].position[0]({1, 0, 0}), -9);
  EXPECT_EQ(setup.physics.force[0]({1, 0, 0}, 2), 36);
  EXPECT_TRUE(setup.physics.force[0].depends_on_time());
  EXPECT_EQ(setup.physics.force[1]({}), 5);
  EXPECT_EQ(setup.physics.reynolds, 2);
  EXPECT_EQ(equations_fingerprint(parse_case(setup.as_run)), equations_fingerprint(setup));
}

TEST(Definitions, MistakesAreNamed) {
  EXPECT_THAT(refused("definitions: {a: b + 1, b: c, c: 2*a}"), HasSubstr("a -> b -> c -> a"));
  EXPECT_THAT(refused("constants: {a: b}\ndefinitions: {b: a}"), HasSubstr("a -> b -> a"));
  EXPECT_THAT(refused("constants: {a: 1}\ndefinitions: {a: 2}"), HasSubstr("a constant has this name too"));
  EXPECT_THAT(refused("definitions: {x: 1}"), HasSubstr("Rename the definition"));
  EXPECT_THAT(refused("definitions: {unused: 1 + q}"), HasSubstr("definitions.unused: cannot read"));
  EXPECT_THAT(refused("definitions: {r: 2*x}", {"grid.y=r"}), HasSubstr("in 'r': unknown name 'x'"));
  EXPECT_THAT(refused("definitions: {h: {table: /no/such.csv}}"), HasSubstr("cannot read /no/such.csv"));
  std::string doubling = "definitions: {a0: x";
  for (int n = 1; n < 60; ++n) doubling += fmt::format(", a{0}: a{1} + a{1}", n, n - 1);
  EXPECT_THAT(refused(doubling + "}"), HasSubstr("with its definitions written out"));
}

TEST(Tables, AreReadAsSpreadsheetsSaveThem) {
  const std::vector<double> expected = table_of("0,1.5\n2,-0.25\n").entries;
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string("x\ty\r\n0\t1,5\r\n2\t-0,25\r\n")) utf16 += std::string{c, '\0'};
  for (const std::string& text :
       Settings{"\xEF\xBB\xBF\"x, m\",\"the \"\"y\"\"\r\nvalue\"\r\n0,1.5\r\n2,-2.5E-01\r\n,\r\n",
                "sep=;\nx;y;\n0;1,5;\n2;-0,25;\n;;7\n", "\"0\",\"1,5\"\r\"2\",\"-0,25\"", utf16,
                "# from 1, 2\n  0   1.5\n  2  \u22120.25\n", "2,-0.25\n2,-0.25\n0,1.5"}) {
    EXPECT_EQ(table_of(text).entries, expected) << text;
  }
  EXPECT_EQ(table_of("name,u,y\na,1.5,0\nb,-0.25,2", {"y", "2"}).entries, expected);
}

TEST(Tables, AHeadingNamesItsOwnColumn) {
  const std::vector<double> expected = table_of("0,2\n1,3\n").entries;
  for (const std::string& text :
       Settings{"x [m]  U [m/s]  V [m/s]\n0 2 7\n1 3 7\n", "%  x  xplus  U  V\n0 0 2 7\n1 180 3 7\n",
                "VARIABLES = \"x\" \"U\"  \"k\" \"V\"\n0 2 0 7\n1 3 1 7\n",
                "x and U of the first run\nx U V\n0 2 7\n1 3 7\n", "x\t\tU\t\tV\n0\t2\t7\n1\t3\t7\n",
                ",x,,U\n5,0,7,2\n6,1,7,3\n", "x,U\n0,2,7\n1,3,7\n", "x,U,V\n0,2,\n1,3,7\n"}) {
    EXPECT_EQ(table_of(text, {"x", "U"}).entries, expected) << text;
  }
  EXPECT_THAT(message_of([] {
                table_of("x in m U in m/s\n0 2 7 7\n1 3 7 7", {"x", "U"});
              }),
              HasSubstr("t.csv:1: the headings do not line up with the 4 columns"));
}

TEST(Tables, MistakesAreNamed) {
  for (const auto& [text, message] : std::vector<std::pair<std::string, std::string>>{
           {"x,y\n0,1\n1,#N/A\n", "t.csv:3: column 2 holds '#N/A'"},
           {"0,1\n#N/A,2\n3,4\n", "t.csv:2: column 1"},
           {"0,1\n2,2\n1,3\n", "t.csv:3: the first column must rise or fall"},
           {"0,0.5\n\"1,000\",2\n", "thousands separators"},
           {"0,1\n\"1,250\",2\n", "t.csv:2: '1,250' has two readings"},
           {"x,y\nn/a,1\n1,2\n2,3", "t.csv:2: column 1"},
           {"x,y\n0,1\n", "from 2 to"},
           {"1\n2\n", "no row has two numbers"}}) {
    EXPECT_THAT(message_of([&text = text] { table_of(text); }), HasSubstr(message));
  }
  EXPECT_THAT(message_of([] { table_of("x,y\n0,1\n1,2", {"x", "z"}); }), HasSubstr("no column 'z'"));
}

TEST(Tables, InterpolateAndHoldTheirEnds) {
  const std::string parabola = "0,0\n0.5,0.25\n2,4\n3,9\n3.5,12.25";
  EXPECT_EQ(table_of(parabola)(2.5), 6.5);
  const Table cubic = table_of(parabola, {"1", "2"}, true);
  for (const double x : {0.1, 0.5, 1.3, 2.9, 3.4}) EXPECT_NEAR(cubic(x), x * x, 1e-14);
  EXPECT_EQ(cubic(-1), 0);
  EXPECT_EQ(cubic(9), 12.25);
}

}  // namespace
}  // namespace skewflow
