#include "output/files/hdf5_file.hpp"

#include <fcntl.h>
#include <gtest/gtest.h>

#include <fstream>
#include <numeric>

#include "base/errors.hpp"
#include "output/files/block_arrays.hpp"
#include "output/files/checksum.hpp"
#include "scratch_folder.hpp"

namespace skewflow {
namespace {

std::vector<double> counting(std::int64_t count, double first) {
  std::vector<double> values(count);
  std::iota(values.begin(), values.end(), first);
  return values;
}

void write_part(const std::filesystem::path& path, const ArrayShape& shape, const std::vector<Box>& parts,
                const std::vector<HeldValues>& held) {
  Hdf5File layout(path, 2048);
  const std::int64_t offset = layout.create_array("a", shape);
  Topology topology{shape.dimensions, {shape.sizes}, {}, {}};
  for (const Box& part : parts) topology.patches.push_back({0, part, 0});
  write_block_arrays(File(path, O_WRONLY), topology, {shape}, {offset}, held, Communicator::self());
  layout.close();
}

TEST(Hdf5File, ReachesValuesBeyondTwoToThe32) {
  const ScratchFolder folder;
  const ArrayShape shape{3, {2048, 2048, 1030}, 1};  // 34 GB, in a sparse file
  const Box far{{2045, 2046, 1028}, {2048, 2048, 1030}};
  const Box wrapped{{2045, 2046, 4}, {2048, 2048, 6}};
  ASSERT_EQ(shape.box().offset(far.lo) - shape.box().offset(wrapped.lo), std::int64_t{1} << 32);

  write_part(folder / "large.h5", shape, {far, wrapped},
             {{far, counting(12, 100).data()}, {wrapped, counting(12, 200).data()}});

  const Hdf5File file(folder / "large.h5");
  EXPECT_EQ(file.shape("a", 3).count(), std::int64_t{2048} * 2048 * 1030);
  EXPECT_EQ(file.read("a", shape, far), counting(12, 100));
  EXPECT_EQ(file.read("a", shape, wrapped), counting(12, 200));
  std::ifstream raw(folder / "large.h5", std::ios::binary);
  double last = 0;
  raw.seekg(-8, std::ios::end).read(reinterpret_cast<char*>(&last), sizeof last);
  EXPECT_EQ(last, 111);

  const std::vector<double> values = counting(12, 0);
  EXPECT_NE(checksum(shape.box(), far, far, values.data()), checksum(shape.box(), wrapped, wrapped, values.data()));
}

TEST(Hdf5File, WritesPartOfWhatIsHeld) {
  const ScratchFolder folder;
  const ArrayShape shape{2, {5, 4, 1}, 3};
  const Box held{{2, 1, 0}, {5, 4, 1}};
  const Box part{{2, 1, 0}, {4, 3, 1}};
  write_part(folder / "a.h5", shape, {part}, {{held, counting(27, 0).data()}});

  const Hdf5File file(folder / "a.h5");
  EXPECT_EQ(file.shape("a", 2).extents(), (std::vector<std::int64_t>{4, 5, 3}));
  EXPECT_EQ(file.read("a", shape, part), (std::vector<double>{0, 1, 2, 3, 4, 5, 9, 10, 11, 12, 13, 14}));
  EXPECT_THROW(file.read("b", shape, part), InputError);
}

TEST(Hdf5File, KeepsAttributesBeyond64Kilobytes) {
  const ScratchFolder folder;
  Hdf5File written(folder / "a.h5", 2048);
  written.set_reals("/", "positions", counting(20000, 0));
  written.close();
  EXPECT_EQ(Hdf5File(folder / "a.h5").reals("/", "positions"), counting(20000, 0));
}

TEST(Checksum, IsTheSameForAnySplitAndSeesAnyChange) {
  const Box whole{{}, {7, 5, 3}};
  std::vector<double> values = counting(whole.count(), 0);
  const std::uint64_t sum = checksum(whole, whole, whole, values.data());
  for (int axis = 0; axis < 3; ++axis) {
    Box low = whole;
    Box high = whole;
    low.hi[axis] = high.lo[axis] = 2;
    EXPECT_EQ(checksum(whole, low, whole, values.data()) + checksum(whole, high, whole, values.data()), sum);
  }
  std::swap(values[3], values[50]);
  EXPECT_NE(checksum(whole, whole, whole, values.data()), sum);
  std::swap(values[3], values[50]);
  values[0] = -0.0;
  EXPECT_NE(checksum(whole, whole, whole, values.data()), sum);
}

}  // namespace
}  // namespace skewflow
