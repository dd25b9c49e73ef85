#include <cgnslib.h>

#include "support.hpp"

// libcgns 3.4 leaks its lists of nodes when cg_open fails on a truncated file.
extern "C" const char* __lsan_default_suppressions() { return "leak:cgi_malloc\n"; }

namespace skewflow {
namespace {

struct Condition {
  std::string name;
  CGNS_ENUMT(PointSetType_t) set = CGNS_ENUMV(PointRange);
  CGNS_ENUMT(GridLocation_t) location = CGNS_ENUMV(Vertex);
  std::vector<cgsize_t> indices;
  std::string family;
};

class Cgns : public testing::TestWithParam<int> {
 protected:
  static void check(int status) { ASSERT_EQ(status, CG_OK) << cg_get_error(); }

  // The conditions belong to the last zone.
  void write(const std::vector<NodeBlock>& blocks, int dimensions, const std::vector<Condition>& conditions,
             CGNS_ENUMT(DataType_t) type = CGNS_ENUMV(RealDouble)) const {
    int file = 0;
    int base = 0;
    int zone = 0;
    int index = 0;
    check(cg_set_file_type(GetParam()));
    check(cg_open(file_.path.c_str(), CG_MODE_WRITE, &file));
    check(cg_base_write(file, "Base", dimensions, dimensions, &base));
    for (const NodeBlock& block : blocks) {
      std::array<cgsize_t, 9> sizes{};
      for (int d = 0; d < dimensions; ++d) {
        sizes[d] = block.box.hi[d];
        sizes[dimensions + d] = block.box.hi[d] - 1;
      }
      check(cg_zone_write(file, base, ("Zone" + std::to_string(zone)).c_str(), sizes.data(), CGNS_ENUMV(Structured),
                          &zone));
      for (int c = 0; c < dimensions; ++c) {
        std::vector<double> doubles(block.nodes.size());
        for (std::size_t n = 0; n < doubles.size(); ++n) doubles[n] = block.nodes[n][c];
        const std::vector<float> singles(doubles.begin(), doubles.end());
        const void* data = type == CGNS_ENUMV(RealDouble) ? static_cast<const void*>(doubles.data()) : singles.data();
        check(cg_coord_write(file, base, zone, type, (std::string("Coordinate") + "XYZ"[c]).c_str(), data, &index));
      }
    }
    for (const Condition& condition : conditions) {
      check(cg_boco_write(file, base, zone, condition.name.c_str(), CGNS_ENUMV(BCWall), condition.set,
                          static_cast<cgsize_t>(condition.indices.size()) / dimensions, condition.indices.data(),
                          &index));
      check(cg_goto(file, base, "Zone_t", zone, "ZoneBC_t", 1, "BC_t", index, "end"));
      if (condition.location != CGNS_ENUMV(Vertex))
        check(cg_boco_gridlocation_write(file, base, zone, index, condition.location));
      if (!condition.family.empty()) check(cg_famname_write(condition.family.c_str()));
    }
    check(cg_close(file));
  }

  // The side and the cells that a name stands for, in the first block.
  std::vector<std::pair<int, Index3>> faces_named(const std::string& name) const {
    const Grid grid = grid_of(case_of_file(file_.path, "", "boundaries: {b: {type: wall, faces: ['" + name + "']}}"));
    std::vector<std::pair<int, Index3>> faces;
    for (const BoundaryFace& face : grid.boundary_faces(0)) faces.emplace_back(side_number(face.side), face.cell);
    return faces;
  }

  TemporaryFile file_;
};

using Faces = std::vector<std::pair<int, Index3>>;

TEST_P(Cgns, CoordinatesAreConverted) {
  write({make_block({3, 3, 1}, [](const Index3& n) { return Vec3{1.0 * n[0], 1.0 * n[1], 0}; })}, 2, {});
  int file = 0;
  const std::array<double, 2> of_x{0.001, 5};
  const std::array<float, 2> of_y{0.25, -1};
  check(cg_open(file_.path.c_str(), CG_MODE_MODIFY, &file));
  check(cg_gopath(file, "/Base/Zone0/GridCoordinates/CoordinateX"));
  check(cg_conversion_write(CGNS_ENUMV(RealDouble), of_x.data()));
  check(cg_gopath(file, "/Base/Zone0/GridCoordinates/CoordinateY"));
  check(cg_conversion_write(CGNS_ENUMV(RealSingle), of_y.data()));
  check(cg_close(file));
  EXPECT_EQ(grid_of(case_of_file(file_.path)).geometry(0).node({2, 1, 0}), (Vec3{0.002 + 5, -0.75, 0}));
}

TEST_P(Cgns, TurnedBlocksAreJoined) {
  std::mt19937 random(10);
  for (const int dimensions : {2, 3}) {
    for (const CGNS_ENUMT(DataType_t) type : {CGNS_ENUMV(RealDouble), CGNS_ENUMV(RealSingle)}) {
      write(cut_at_random(warped_box({8, 7, dimensions == 3 ? 6 : 1}, dimensions), dimensions, 2, random), dimensions,
            {}, type);
      const Grid grid = grid_of(case_of_file(file_.path, dimensions == 3 ? "periodic: [i, j, k]" : "periodic: [i, j]"));
      EXPECT_EQ(grid.dimensions(), dimensions);
      EXPECT_THAT(grid.unnamed_faces(), testing::IsEmpty());
      EXPECT_NEAR(total_volume(grid), 1, type == CGNS_ENUMV(RealDouble) ? 1e-13 : 1e-6);
      expect_sound_joins(grid);
    }
  }
}

TEST_P(Cgns, BlocksFollowTheAlphabet) {
  std::vector<NodeBlock> blocks;
  blocks.reserve(11);
  for (int n = 0; n < 11; ++n) {
    blocks.push_back(make_block({n + 2, 3, 1}, [&](const Index3& node) {
      return Vec3{1.0 * node[0], 3.0 * n + node[1], 0};
    }));
  }
  write(blocks, 2, {});
  EXPECT_EQ(grid_of(case_of_file(file_.path)).topology().blocks[2], (Index3{11, 2, 1}));  // Zone0, Zone1, Zone10
}

TEST_P(Cgns, BoundariesAndFamiliesAreNames) {
  write({warped_box({4, 3, 2}, 3)}, 3,
        {{"Inlet 1", CGNS_ENUMV(PointRange), CGNS_ENUMV(Vertex), {1, 4, 2, 1, 2, 1}, "Open"},
         {"outlet", CGNS_ENUMV(PointRange), CGNS_ENUMV(IFaceCenter), {5, 1, 2, 5, 1, 2}, "Open"},
         {"nodes", CGNS_ENUMV(PointList), CGNS_ENUMV(Vertex), {1, 4, 1, 2, 4, 1, 1, 4, 2, 2, 4, 2, 3, 4, 1}, ""},
         {"faces", CGNS_ENUMV(PointList), CGNS_ENUMV(KFaceCenter), {1, 1, 3, 4, 2, 3}, ""}});
  EXPECT_EQ(faces_named("Inlet 1"), (Faces{{0, {0, 1, 0}}, {0, {0, 2, 0}}}));
  EXPECT_EQ(faces_named("1/OUTLET"), (Faces{{1, {3, 0, 1}}}));
  EXPECT_EQ(faces_named("Open").size(), 3);
  EXPECT_EQ(faces_named("nodes"), (Faces{{3, {0, 2, 0}}}));
  EXPECT_EQ(faces_named("faces"), (Faces{{5, {0, 0, 1}}, {5, {3, 1, 1}}}));
  EXPECT_EQ(faces_named("jmin").size(), 8);
  EXPECT_THAT(refusal([&] { faces_named("inlet"); }), AllOf(HasSubstr("no face 'inlet'"), HasSubstr("'Inlet 1'")));
}

TEST_P(Cgns, ThinZonesKeepTheirNames) {
  const Faces plate{{2, {2, 0, 0}}, {2, {3, 0, 0}}};
  write({warped_box({4, 3, 1}, 2)}, 2, {{"plate", CGNS_ENUMV(PointRange), CGNS_ENUMV(Vertex), {3, 1, 5, 1}, ""}});
  EXPECT_EQ(faces_named("plate"), plate);
  const NodeBlock slab = make_block({2, 5, 4}, [](const Index3& n) {
    return Vec3{1.0 * n[1], -1.0 * n[0], 1.0 * n[2]};
  });
  write({slab}, 3,
        {{"plate", CGNS_ENUMV(PointRange), CGNS_ENUMV(Vertex), {1, 3, 1, 2, 5, 1}, ""},
         {"side", CGNS_ENUMV(PointRange), CGNS_ENUMV(Vertex), {1, 1, 1, 1, 5, 4}, ""}});
  EXPECT_EQ(faces_named("plate"), plate);
  EXPECT_THAT(refusal([&] { faces_named("side"); }), HasSubstr("this 2D grid"));
}

TEST_P(Cgns, TruncatedFileIsRefused) {
  write({warped_box({20, 20, 20}, 3)}, 3, {});
  const std::uintmax_t size = std::filesystem::file_size(file_.path);
  for (std::uintmax_t left = size * 9 / 10; left > 20; left = left * 7 / 8) {
    std::filesystem::resize_file(file_.path, left);
    EXPECT_THAT(refusal([&] { grid_of(case_of_file(file_.path)); }), HasSubstr("cannot read the CGNS grid")) << left;
  }
}

INSTANTIATE_TEST_SUITE_P(AdfAndHdf5, Cgns, testing::Values(CG_FILE_ADF, CG_FILE_HDF5));

}  // namespace
}  // namespace skewflow
