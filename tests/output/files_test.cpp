#include "output/files/files.hpp"

#include <gtest/gtest.h>

#include "base/errors.hpp"
#include "output/files/csv.hpp"
#include "output/result_folder.hpp"
#include "scratch_folder.hpp"

namespace skewflow {
namespace {

TEST(Series, ResumesFromAFileCutAtAnyByte) {
  const ScratchFolder folder;
  const std::string whole = "step,a\n0,0.5\n1,1.5\n2,2.5\n3,3.5\n";
  for (std::size_t length = 0; length <= whole.size(); ++length) {
    write_text(folder / "a.csv", whole.substr(0, length));
    Series series(folder / "a.csv", "step,a", 2);
    for (const double step : {0, 1, 2}) series.append({{step, step + 0.5}});
    series.append({{3, 0.1}});
    EXPECT_EQ(folder.read("a.csv"), "step,a\n0,0.5\n1,1.5\n2,2.5\n3,0.10000000000000001\n") << length;
  }
}

TEST(Series, LeavesAFileWithOtherColumnsAlone) {
  const ScratchFolder folder;
  write_text(folder / "a.csv", "step,b\n0,1\n");
  EXPECT_THROW(Series(folder / "a.csv", "step,a", 0), InputError);
  EXPECT_EQ(folder.read("a.csv"), "step,b\n0,1\n");
}

TEST(Files, PublishingKeepsThePreviousFile) {
  const ScratchFolder folder;
  for (const char* text : {"first", "second", "third"}) {
    std::ofstream(draft_of(folder / "now")) << text;
    publish_keeping(folder / "now", folder / "before");
  }
  EXPECT_EQ(folder.read("now"), "third");
  EXPECT_EQ(folder.read("before"), "second");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder / ""), {}), 2);
}

TEST(TableFile, KeepsANameInsideItsFolder) {
  EXPECT_EQ(table_file(TableKind::kSample, "côté nord"), "samples/côté nord.csv");
  EXPECT_THROW(table_file(TableKind::kProbe, "../../x"), InputError);
  EXPECT_THROW(table_file(TableKind::kSurface, "a\nb"), InputError);
}

}  // namespace
}  // namespace skewflow
