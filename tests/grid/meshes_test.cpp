// Blocks are recovered from cells in any order.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "grid/meshes/cell_mesh.hpp"
#include "support.hpp"

namespace skewflow {
namespace {

// Nodes and cells are shuffled, and each cell is turned or mirrored.
CellMesh shuffled_mesh(const std::vector<NodeBlock>& blocks, int dimensions, std::mt19937& random) {
  CellMesh mesh;
  mesh.dimensions = dimensions;
  for (const NodeBlock& block : blocks) mesh.nodes.insert(mesh.nodes.end(), block.nodes.begin(), block.nodes.end());
  std::shuffle(mesh.nodes.begin(), mesh.nodes.end(), random);
  std::map<Vec3, int> numbers;
  for (const Vec3& node : mesh.nodes) numbers.emplace(node, &node - mesh.nodes.data());
  const Index3 corners{2, 2, dimensions - 1};
  for (const NodeBlock& block : blocks) {
    for_each_index(block.box.grown(0, -1, dimensions), [&](const Index3& cell) {
      const NodeBlock alone = make_block(corners, [&](const Index3& at) {
        return block.nodes[block.box.offset({cell[0] + at[0], cell[1] + at[1], cell[2] + at[2]})];
      });
      const std::vector<Vec3> nodes = turned_at_random(alone, dimensions, random).nodes;
      std::transform(nodes.begin(), nodes.end(), mesh.cells.emplace_back().begin(),
                     [&](const Vec3& node) { return numbers.at(node); });
    });
  }
  std::shuffle(mesh.cells.begin(), mesh.cells.end(), random);
  return mesh;
}

std::vector<NodeBlock> blocks_in(const NodeFile& file) {
  std::vector<NodeBlock> blocks;
  for (const Index3& nodes : file.blocks)
    blocks.push_back({{{}, nodes}, file.nodes(static_cast<int>(blocks.size()), {{}, nodes})});
  return blocks;
}

std::vector<NodeBlock> star(int arms, int layers) {
  const auto ray = [&](int n) {
    return Vec3{std::cos(2 * M_PI * (n % arms) / arms), std::sin(2 * M_PI * (n % arms) / arms), 0};
  };
  std::vector<NodeBlock> blocks;
  blocks.reserve(arms);
  for (int n = 0; n < arms; ++n) {
    blocks.push_back(make_block({5, 5, layers}, [&](const Index3& node) {
      return node[0] * ray(n) + node[1] * ray(n + 1) + Vec3{0, 0, 1.0 * node[2]};
    }));
  }
  return blocks;
}

TEST(Meshes, BoxComesBackAsOneBlockAlongTheAxes) {
  std::mt19937 random(1);
  for (const int dimensions : {2, 3}) {
    const NodeBlock box = warped_box({9, 7, dimensions == 3 ? 5 : 1}, dimensions);
    const std::vector<NodeBlock> found = blocks_in(recover_blocks(shuffled_mesh({box}, dimensions, random), "mesh"));
    ASSERT_EQ(found.size(), 1);
    EXPECT_EQ(found[0].nodes, box.nodes);
  }
}

TEST(Meshes, BlocksAreFewAndDoNotDependOnTheNumbering) {
  std::mt19937 random(2);
  for (const int arms : {3, 5, 6, 7}) {
    for (const int dimensions : {2, 3}) {
      const std::vector<NodeBlock> given = star(arms, dimensions == 2 ? 1 : 4);
      const auto recovered = [&] {
        return blocks_in(recover_blocks(shuffled_mesh(given, dimensions, random), "mesh"));
      };
      const std::vector<NodeBlock> found = recovered();
      EXPECT_LE(found.size(), (arms + 1) / 2);
      EXPECT_EQ(plot3d_bytes(found, {}), plot3d_bytes(recovered(), {}));
      const Grid grid = grid_of(found, {});
      EXPECT_NEAR(total_volume(grid), total_volume(grid_of(given, {})), 1e-10);
      expect_sound_joins(grid);
    }
  }
}

TEST(Meshes, HangingNodesAreCounted) {
  std::mt19937 random(3);
  const auto square = [](int cells, double x) {
    return make_block({cells + 1, cells + 1, 1}, [&](const Index3& node) {
      return Vec3{x + 1.0 * node[0] / cells, 1.0 * node[1] / cells, 0};
    });
  };
  EXPECT_THAT(refusal([&] {
                recover_blocks(shuffled_mesh({square(2, 0), square(4, 1)}, 2, random), "mesh");
              }),
              AllOf(HasSubstr("2 hanging nodes"), HasSubstr("(1, 0.")));
}

TEST(Meshes, CountsBeyondTheFileAreRefused) {
  for (const char* nodes : {"2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", "4.1 0 8\n$EndMeshFormat\n$Nodes\n1 {} 1 9\n",
                            "4.1 0 8\n$EndMeshFormat\n$Nodes\n1 1 1 1\n3 1 0 {}\n"}) {
    const std::string text = "$MeshFormat\n" + fmt::format(fmt::runtime(nodes), 4000000000000) + "1 0 0 0\n$EndNodes\n";
    EXPECT_THAT(refusal([&] { read_gmsh(text, "mesh"); }),
                HasSubstr("4000000000000 nodes, which its size cannot hold"));
  }
  const FoamFiles files = [](const std::string& file, const std::function<void(std::string_view)>& use) {
    use(file == "boundary" ? "FoamFile {} 0()" : "FoamFile {} 4000000000 ((0 0 0))");
  };
  EXPECT_THAT(refusal([&] { read_poly_mesh(files, "mesh"); }),
              HasSubstr("mesh/points: the file is truncated or damaged"));
}

}  // namespace
}  // namespace skewflow
