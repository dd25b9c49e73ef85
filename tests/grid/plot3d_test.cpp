#include <cstdlib>
#include <sstream>

#include "grid/files/node_file.hpp"
#include "support.hpp"

namespace skewflow {
namespace {

NodeFile open(const std::string& bytes) { return open_plot3d(std::make_shared<std::istringstream>(bytes), "wing.xyz"); }

std::string file_refusal(const std::string& bytes) {
  return refusal([&] { grid_of(case_of_file(TemporaryFile(bytes).path)); });
}

std::vector<Plot3dForm> all_forms() {
  std::vector<Plot3dForm> forms;
  for (const Storage storage : {Storage::kText, Storage::kRaw, Storage::kRecords, Storage::kRecordPerArray,
                                Storage::kRecordPerPlane, Storage::kSubrecords}) {
    for (unsigned bits = 0; bits < (storage == Storage::kText ? 8U : storage == Storage::kRaw ? 64U : 128U); ++bits) {
      const auto bit = [&](unsigned n) { return (bits >> n & 1U) != 0; };
      forms.push_back(
          {storage, bit(0) ? 2 : 3, bit(1), bit(2), bit(3), bit(4) ? 4 : 8, bit(5) ? 8 : 4, bit(6) ? 8 : 4});
    }
  }
  return forms;
}

void expect_nodes(const NodeFile& file, int index, NodeBlock block, const Box& box, double tolerance) {
  ASSERT_EQ(file.blocks.at(index), block.box.hi);
  const std::vector<Vec3> nodes = file.nodes(index, box);
  for_each_index(box, [&](const Index3& n) { ASSERT_LE(norm(nodes[box.offset(n)] - block.at(n)), tolerance); });
}

TEST(Plot3d, EveryFormIsRecognised) {
  std::mt19937 random(9);
  int number = 0;
  for (const Plot3dForm& form : all_forms()) {
    SCOPED_TRACE(number++);
    std::vector<NodeBlock> blocks;
    for (unsigned count = form.has_count ? 1 + random() % 3 : 1; count > 0; --count) {
      const auto size = [&] { return 1 + static_cast<int>(random() % 6); };
      blocks.push_back(warped_box({size(), size(), form.coordinates == 3 ? 6 + size() : 1}, form.coordinates));
    }
    const NodeFile file = open(plot3d_bytes(blocks, form));
    ASSERT_EQ(file.blocks.size(), blocks.size());
    for (int index = static_cast<int>(blocks.size()) - 1; index >= 0; --index) {
      const double tolerance = form.real_size == 4 ? 2e-7 : 0;
      expect_nodes(file, index, blocks[index], blocks[index].box.grown(-1, 0, form.coordinates), tolerance);
      expect_nodes(file, index, blocks[index], blocks[index].box, tolerance);
    }
  }
}

TEST(Plot3d, FormsOfEqualSizeAreToldApart) {
  // "1, 5, 4" is a count and a 2D block, or a 3D block with one plane along i.
  const NodeBlock flat = warped_box({4, 3, 1}, 2);
  const NodeBlock upright = make_block({1, 5, 4}, [&](const Index3& n) {
    const Vec3 p = flat.nodes[flat.box.offset({n[1], n[2], 0})];
    return Vec3{0, p[0], p[1]};
  });
  for (const Plot3dForm& form : all_forms()) {
    if (form.has_count == (form.coordinates == 3) || form.storage == Storage::kRecordPerPlane) continue;
    const NodeBlock& block = form.coordinates == 2 ? flat : upright;
    expect_nodes(open(plot3d_bytes({block}, form)), 0, block, block.box, 2e-7);
  }
}

TEST(Plot3d, TextAsFortranWritesIt) {
  const NodeBlock block = make_block({3, 2, 1}, [](const Index3& n) { return Vec3{-0.5 * n[0], 1.0 * n[1], 0}; });
  for (const std::string text : {
           "1\n3 2\n0.0D+00 -5.0d-1 -1.Q0 0 -.5 -1 +0 0e0 0 1 1.0E+000 0.1e1\n",
           "\xEF\xBB\xBF# a comment\r\n3,2,\r\n0,-0.5,-1,\t0,-0.5,-1,3*0,3*1.0D0,\r\n\x1a",
           "3 2 1 0.00E+00-5.00E-01-1.00E+00 0.00-0.50-1.00 1.0-310 1e-999 0.1-100 3*1 6*0",
           "1 3 2 0 -0.5 -1 0 -0.5 -1 3*0 3*1 2*1 2*2 2*-1",
       }) {
    SCOPED_TRACE(text);
    expect_nodes(open(text), 0, block, block.box, 1e-100);
  }
}

TEST(Plot3d, ThinGridsRunAs2dWithTheFilesNames) {
  for (int thin = 0; thin < 3; ++thin) {
    for (int normal = 0; normal < 3; ++normal) {
      for (const int planes : {1, 2}) {
        const NodeBlock block = make_block({5, 4, planes}, [&](const Index3& n) {
          Vec3 point{};
          point[normal] = 3 - n[2];
          point[normal == 0 ? 1 : 0] = n[0];
          point[normal == 2 ? 1 : 2] = 2 * n[1];
          return point;
        });
        const Index3 axes = std::array<Index3, 3>{{{2, 0, 1}, {0, 2, 1}, {0, 1, 2}}}[thin];
        const TemporaryFile file(plot3d_bytes({turned(block, axes, {})}, {}));
        const std::string last = thin == 2 ? "jmax" : "kmax";
        const Grid grid = grid_of(case_of_file(file.path, thin == 0 ? "periodic: [j]" : "periodic: [i]",
                                               "boundaries: {top: {type: wall, faces: [" + last + "]}}"));
        ASSERT_EQ(grid.dimensions(), 2);
        EXPECT_EQ(grid.geometry(0).node({4, 3, 0}), (Vec3{4, 6, 0}));
        EXPECT_EQ(grid.boundary_at(0, {1, 2, 0}, {1, true}), 0);
        EXPECT_EQ(joined_faces(grid), 6);
        EXPECT_THAT(grid.describe(0, {1, 2, 0}), HasSubstr(std::array{"(1, 2, 3)", "(2, 1, 3)", "(2, 3)"}[thin]));
      }
    }
  }
}

TEST(Plot3d, ExtrusionAndDimensions) {
  const TemporaryFile flat(plot3d_bytes({warped_box({4, 3, 1}, 2)}, {}));
  const Grid grid = grid_of(case_of_file(flat.path, "extrude: {cells: 5, span: 2}"));
  EXPECT_EQ(grid.topology().blocks[0], (Index3{4, 3, 5}));
  EXPECT_NEAR(total_volume(grid), 2, 1e-14);
  EXPECT_EQ(grid.topology().joins.at(1).motion.shift, (Vec3{0, 0, 2}));
  EXPECT_THAT(refusal([&] { grid_of(case_of_file(flat.path, "", "initial: {velocity: [1, 0, 1]}")); }),
              HasSubstr("grid is 2D"));
  const TemporaryFile solid(plot3d_bytes({warped_box({4, 3, 3}, 3)}, {}));
  EXPECT_THAT(refusal([&] { grid_of(case_of_file(solid.path, "extrude: {cells: 2}")); }), HasSubstr("only a 2D grid"));
}

TEST(Plot3d, GridOutlivesChangesToItsFile) {
  const TemporaryFile file(plot3d_bytes({warped_box({40, 30, 1}, 2)}, {}));
  const Grid grid = grid_of(case_of_file(file.path));
  std::filesystem::resize_file(file.path, 0);
  EXPECT_NEAR(total_volume(grid), 1, 1e-13);
}

TEST(Plot3d, BlankingIsRefusedByName) {
  for (Plot3dForm form : all_forms()) {
    if (!form.has_iblank || form.coordinates == 2) continue;
    form.last_iblank = 0;
    ASSERT_THAT(refusal([&] {
                  open(plot3d_bytes({warped_box({2, 3, 6}, 3)}, form));
                }),
                HasSubstr("node (3, 4, 7) of block 1 is blanked (IBLANK"));
  }
}

TEST(Plot3d, TruncatedFilesAreRefused) {
  for (const Storage storage : {Storage::kText, Storage::kRaw, Storage::kRecords}) {
    const std::string bytes = plot3d_bytes({warped_box({3, 2, 2}, 3)}, {storage});
    EXPECT_THAT(file_refusal(bytes.substr(0, bytes.size() * 7 / 8)), HasSubstr("truncated"));
    // Text that ends inside its last number is still a grid.
    for (std::size_t size = 0; size < bytes.size() - (storage == Storage::kText ? 22 : 0); ++size) {
      ASSERT_NE(file_refusal(bytes.substr(0, size)), "accepted") << size;
    }
  }
}

TEST(Plot3d, DamageIsNamed) {
  EXPECT_THAT(file_refusal("1\n100000 100000 100000\n0 0 0"),
              AllOf(HasSubstr("100000 x 100000 x 100000"), HasSubstr("truncated")));
  EXPECT_THAT(file_refusal("100000 100000 20000000000*0"), HasSubstr("repeats"));
  EXPECT_THAT(file_refusal("1000000000 3000000000*2"), HasSubstr("truncated"));
  EXPECT_THAT(file_refusal("2 2\n0 1 0 1\n0 0 NaN 1"), HasSubstr("line 3: 'NaN' is not a number"));
  EXPECT_THAT(file_refusal("2 2 0 1 0 1 0 0 1e999 1"), HasSubstr("'1e999'"));
  EXPECT_THAT(file_refusal("\x1f\x8b\x08"), HasSubstr("compressed"));
  EXPECT_THAT(file_refusal(""), HasSubstr("empty"));
  EXPECT_THAT(file_refusal("2 2 1 0 1 0 1 0 0 1 1 0 1 1 3"), HasSubstr("surface grid"));
  NodeBlock block = warped_box({3, 3, 3}, 3);
  block.at({1, 2, 1})[1] = NAN;
  EXPECT_THAT(file_refusal(plot3d_bytes({block}, {Storage::kRaw})),
              HasSubstr("y of node (2, 3, 2) of block 1 is not finite"));
  EXPECT_THAT(refusal([] { grid_of(case_of_file("/no/such.xyz")); }), HasSubstr("/no/such.xyz: cannot open"));
  EXPECT_THAT(refusal([] { grid_of(case_of_file("/")); }), HasSubstr("holds no OpenFOAM mesh"));
  EXPECT_THAT(refusal([] { grid_of(case_of_file("/dev/null")); }), HasSubstr("not a regular file"));
}

// SKEWFLOW_PUBLISHED_GRIDS is a folder with two grids of the NASA Turbulence Modeling Resource and one of npot.
TEST(Plot3d, PublishedGrids) {
  const char* folder = std::getenv("SKEWFLOW_PUBLISHED_GRIDS");
  if (folder == nullptr) GTEST_SKIP() << "SKEWFLOW_PUBLISHED_GRIDS is not set";
  const auto read = [&](const char* name) { return grid_of(case_of_file(std::filesystem::path(folder) / name)); };
  const Grid plate = read("flatplate_clust2_4levelsdown_35x25.p2dfmt");
  EXPECT_EQ(plate.topology().blocks[0], (Index3{34, 24, 1}));
  EXPECT_NEAR(total_volume(plate), 2.33333, 1e-5);
  const Grid duct = read("smits_4levdn_65x25.p3dfmt");
  EXPECT_EQ(duct.topology().blocks[0], (Index3{64, 24, 1}));
  EXPECT_THAT(duct.unnamed_faces().back(), HasSubstr("kmax"));
  const Grid aerofoil = read("npot_naca_grid.dat");
  EXPECT_EQ(aerofoil.topology().blocks[0], (Index3{332, 9, 1}));
  EXPECT_EQ(aerofoil.topology().joins.size(), 2);
  expect_sound_joins(aerofoil);
}

}  // namespace
}  // namespace skewflow
