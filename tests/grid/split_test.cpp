#include "grid/topology.hpp"

#include <algorithm>

#include "support.hpp"

namespace skewflow {
namespace {

// Checks that the patches tile the blocks. Returns the largest load over the mean.
double checked_excess(const std::vector<Index3>& blocks, int ranks) {
  const std::vector<Patch> patches = split_blocks(blocks, ranks, "grid");
  std::vector<std::int64_t> loads(ranks);
  std::vector<std::int64_t> covered(blocks.size());
  for (const Patch& patch : patches) {
    const Box whole{{}, blocks[patch.block]};
    EXPECT_EQ(overlap(patch.cells, whole).count(), patch.cells.count());
    for (int axis = 0; axis < 3; ++axis) EXPECT_GE(patch.cells.size(axis), std::min(2, whole.size(axis)));
    EXPECT_TRUE(std::all_of(patches.data(), &patch, [&](const Patch& other) {
      return other.block != patch.block || overlap(other.cells, patch.cells).empty();
    }));
    loads.at(patch.rank) += patch.cells.count();
    covered[patch.block] += patch.cells.count();
  }
  double total = 0;
  for (std::size_t block = 0; block < blocks.size(); ++block) {
    EXPECT_EQ(covered[block], (Box{{}, blocks[block]}.count()));
    total += static_cast<double>(covered[block]);
  }
  EXPECT_GT(*std::min_element(loads.begin(), loads.end()), 0);
  return static_cast<double>(*std::max_element(loads.begin(), loads.end())) * ranks / total;
}

std::vector<Index3> random_blocks(std::mt19937& random, int smallest, int largest, int dimensions) {
  std::uniform_int_distribution<int> size(smallest, largest);
  std::vector<Index3> blocks(1 + random() % 6);
  for (Index3& cells : blocks) cells = {size(random), size(random), dimensions == 3 ? size(random) : 1};
  return blocks;
}

TEST(Split, OddBoxOnFewRanks) {
  for (int ranks = 1; ranks <= 8; ++ranks) EXPECT_LT(checked_excess({{17, 13, 11}}, ranks), 1.3) << ranks;
}

TEST(Split, EveryRankCountUpToTheLimitWorks) {
  std::mt19937 random(4);
  for (int trial = 0; trial < 40; ++trial) {
    const std::vector<Index3> blocks = random_blocks(random, 1, 7, 2 + trial % 2);
    int limit = 0;
    for (const Index3& n : blocks) limit += std::max(1, n[0] / 2) * std::max(1, n[1] / 2) * std::max(1, n[2] / 2);
    for (int ranks = 1; ranks <= limit; ++ranks) checked_excess(blocks, ranks);
    EXPECT_THAT(refusal([&] { split_blocks(blocks, limit + 1, "grid"); }), HasSubstr("too many ranks"));
  }
}

TEST(Split, LargeBlocksAreBalanced) {
  std::mt19937 random(5);
  for (int trial = 0; trial < 200; ++trial) {
    const std::vector<Index3> blocks = random_blocks(random, 100, 400, 2 + trial % 2);
    EXPECT_LT(checked_excess(blocks, 2 + static_cast<int>(random() % 63)), 1.15) << trial;
  }
}

TEST(Split, OneRankKeepsBlocksWhole) { EXPECT_EQ(split_blocks({{4, 5, 6}, {9, 9, 9}}, 1, "grid").size(), 2); }

TEST(Split, CubeKeepsLongRows) {
  EXPECT_EQ(split_blocks({{128, 128, 128}}, 2, "grid")[0].cells.sizes(), (Index3{128, 128, 64}));
  EXPECT_EQ(split_blocks({{128, 128, 128}}, 8, "grid")[0].cells.sizes(), (Index3{128, 64, 32}));
}

TEST(Split, CountsAndOffsetsGoBeyond32Bits) {
  const Box huge{{}, {4096, 4096, 2048}};
  EXPECT_EQ(checked_excess({huge.hi}, 1024), 1);
  EXPECT_EQ(huge.offset(last_index(huge)), (std::int64_t{1} << 35) - 1);
  EXPECT_EQ(index_at(huge, huge.offset({17, 4000, 2001})), (Index3{17, 4000, 2001}));
}

}  // namespace
}  // namespace skewflow
