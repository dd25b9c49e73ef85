// Case files as people save and type them mean the same as a clean one.
#include <random>

#include "case/encoding.hpp"
#include "cases.hpp"

namespace skewflow {
namespace {

using testing::HasSubstr;

void expect_same_as_clean(const std::string& yaml, const std::string& clean = kCavity) {
  ASSERT_EQ(refusal(yaml), "(accepted)") << yaml;
  EXPECT_EQ(parse_case(yaml).as_run, parse_case(clean).as_run) << yaml;
}

template <class Text>
std::string bytes_of(const Text& text, bool big_endian) {
  constexpr int kWidth = sizeof(text[0]);
  std::string bytes;
  for (const auto unit : text) {
    for (int n = 0; n < kWidth; ++n) bytes += static_cast<char>(unit >> (8 * (big_endian ? kWidth - 1 - n : n)));
  }
  return bytes;
}

TEST(Saving, InAnyUnicodeEncoding) {
  const std::string start = replaced(kCavity, "\n", "\r\n") + "    ";
  const std::string clean = start + "\u00E9\U0001F30A: [0, 0]";
  const std::u16string utf16 = std::u16string(start.begin(), start.end()) + u"\u00E9\U0001F30A: [0, 0]";
  const std::u32string utf32 = std::u32string(start.begin(), start.end()) + U"\u00E9\U0001F30A: [0, 0]";
  EXPECT_EQ(parse_case(clean).output.samples.at(1).name, "\u00E9\U0001F30A");
  expect_same_as_clean("\xEF\xBB\xBF" + clean, clean);
  for (const bool big_endian : {false, true}) {
    expect_same_as_clean(bytes_of(utf16, big_endian), clean);
    expect_same_as_clean(bytes_of(u"\uFEFF" + utf16, big_endian), clean);
    expect_same_as_clean(bytes_of(U"\uFEFF" + utf32, big_endian), clean);
  }
  EXPECT_THAT(refusal(bytes_of(utf16, false) + "x"), HasSubstr("case.yaml:16: broken UTF-16"));
}

TEST(Saving, WithAnyLineEndsKeepsTheLineNumbers) {
  for (const char* end : {"\r\n", "\r", "\r\r\n", " \t\n", " # \xE9t\xE9\n", "\t# [ {\n"}) {
    const std::string yaml = replaced(kCavity, "\n", end);
    expect_same_as_clean(yaml);
    EXPECT_THAT(refusal(replaced(yaml, "0.71", "-1")), HasSubstr("case.yaml:8: physics.prandtl"));
  }
}

TEST(Saving, WithMarksAroundTheDocument) {
  const std::string clean = kCavity;
  expect_same_as_clean("%YAML 1.2\n---\n" + clean + "...\n---\n");
  expect_same_as_clean("\n\t\n\t# note\n" + clean + "\x1A");
  expect_same_as_clean("  " + replaced(clean, "\n", "\n  "));
}

TEST(Typing, InOtherSpellings) {
  const std::vector<std::pair<std::string, std::string>> table{
      {"1000000", "1e6"},
      {"1000000", "1.0E+06"},
      {"1000000", "1.0d6"},
      {"1000000", "\" 1e6\""},
      {"1000000", "!!float 1e6"},
      {"reynolds", "REYNOLDS"},
      {"boundaries", "Boundaries"},
      {"type: wall", "Type: WALL"},
      {"type: wall, ", ""},
      {"jmax", "JMax"},
      {"[jmax]", "j_max"},
      {"[8, 6]", "[8.0,6]"},
      {"[8, 6]", "\n  - 8\n  - 6"},
      {"[8, 6]", "[8,\n\t6,]"},
      {": ", ":\t"},
      {" ", "\u00A0"},
      {"time:", "time :"},
      {"0.8}", "0.8, dt: null, max_steps: ~}\nscheme:\nstatistics: Null"},
      {"output:", "scheme: {Interpolation: Momentum_Weighted, max-outer: 100}\noutput:"}};
  for (const auto& [clean, typed] : table) expect_same_as_clean(replaced(kCavity, clean, typed));
  EXPECT_EQ(parse_case(replaced(kCavity, "1000000", "inf")).physics.viscosity(), 0);
}

TEST(Typing, WithAnchorsAliasesAndMergeKeys) {
  std::string yaml = "x-parts: [&wall {type: wall, temperature: 5}, &top {faces: [jmax]}, &half 0.5]\n";
  yaml += replaced(kCavity, "faces: [jmax], type: wall", "<<: [*top, {faces: [imin]}]");
  yaml = replaced(yaml, "type: wall, temperature: 1", "Temperature: 1, <<: *wall");
  expect_same_as_clean(replaced(yaml, "[0.5,", "[*half ,"));
}

TEST(Typing, FormulasWithCommasNeedNoQuotesInBrackets) {
  const Case setup = parse_case(
      replaced(kCavity, "velocity: [0.5, 0]", "where: min(x, max(y,2), 9) > 1, velocity: [pow(x,3), min(x, y)]"));
  for (const Case& read : {setup, parse_case(setup.as_run)}) {
    EXPECT_EQ(read.boundaries[0].where.value()({2, 1, 0}), 1);
    EXPECT_EQ(read.boundaries[0].velocity[0]({2, 1, 0}), 8);
    EXPECT_EQ(read.boundaries[0].velocity[1]({2, 1, 0}), 1);
  }
}

std::string with_sample(const std::string& name) {
  return std::string(kCavity) + "    '" + (name.find('\'') == std::string::npos ? name : replaced(name, "'", "''")) +
         "': [0, 0]\n";
}

TEST(Names, StayText) {
  std::vector<std::string> names{"caf\u00E9 au lait", "a<b & \"c\", 'd'", "null", "<<", "~", "1.0", "-", "a\\b", "..."};
  std::mt19937 random(2);
  const std::string letters = "a1 <>&\"',:#*!|%@`{}[]()?=-.\\";
  for (int n = 0; n < 100; ++n) {
    std::string name;
    for (int length = 0; length < 3; ++length) name += letters[random() % letters.size()];
    if (name.front() != ' ' && name.back() != ' ') names.push_back(name);
  }
  for (const std::string& name : names) {
    const Case setup = parse_case(with_sample(name));
    EXPECT_EQ(setup.output.samples.at(1).name, name);
    EXPECT_EQ(parse_case(setup.as_run).output.samples.at(1).name, name);
  }
}

TEST(Names, CannotSteerAPath) {
  for (const std::string name : {"../up", "/tmp/a", "a/b", "..", ".", "", " ", "a\\0b", "a\\nb", "\\e[0m"}) {
    const std::string key = "\"" + name + "\":";
    EXPECT_THAT(refusal(replaced(kCavity, "middle:", key)), HasSubstr("cannot be a file name")) << name;
    EXPECT_THAT(refusal(replaced(kCavity, "lid:", key)), HasSubstr("cannot be a file name")) << name;
    EXPECT_THAT(refusal(kCavity, {"output.probes={" + key + " [0, 0]}"}), HasSubstr("cannot be a file name")) << name;
  }
  EXPECT_THAT(refusal(with_sample(repeated("a", 201))), HasSubstr("limit of 200 bytes"));
}

TEST(Names, MustDifferOnACaseBlindFileSystem) {
  EXPECT_THAT(refusal(with_sample("Middle")), HasSubstr("only in letter case"));
  EXPECT_THAT(refusal(replaced(with_sample("\u00C9\u0141\u0394\u0416"), "middle", "\u00E9\u0142\u03B4\u0436")),
              HasSubstr("only in letter case"));
}

// Whatever is done to a file, it is refused with a place, or else it is a case that runs again as it is.
TEST(Damage, IsNeverWorseThanAnInputError) {
  std::mt19937 random(3);
  const std::string letters = "\n\t :,-[]{}()&*!?|>'\"#%<0e.\\\xC3\xFF";
  for (int trial = 0; trial < 1000; ++trial) {
    std::string yaml = kCavity;
    for (int edit = 0; edit <= trial % 3; ++edit) {
      yaml.replace(random() % yaml.size(), random() % 4, random() % 3, letters[random() % letters.size()]);
    }
    const std::string message = refusal(yaml);
    if (message == "(accepted)") {
      expect_same_as_clean(parse_case(yaml).as_run, yaml);
    } else {
      ASSERT_THAT(message, testing::ContainsRegex("^case.yaml:[0-9]+: ")) << yaml;
      ASSERT_TRUE(is_utf8(message) && message.find('\n') == std::string::npos) << message;
    }
  }
}

}  // namespace
}  // namespace skewflow
