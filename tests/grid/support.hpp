// Grids, grid files and checks that the grid tests share.
#pragma once

#include <gmock/gmock.h>

#include <filesystem>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "grid/faces.hpp"
#include "grid/grid.hpp"

namespace skewflow {

using testing::AllOf;
using testing::HasSubstr;

struct NodeBlock {
  Box box;  // of nodes
  std::vector<Vec3> nodes;

  Vec3& at(const Index3& node) { return nodes[box.offset(node)]; }
};

NodeBlock make_block(const Index3& nodes, const std::function<Vec3(const Index3&)>& position);
// Direction d of the result is direction axes[d] of `block`, reversed if flips[d].
NodeBlock turned(const NodeBlock& block, const Index3& axes, const Index3& flips);
NodeBlock turned_at_random(const NodeBlock& block, int dimensions, std::mt19937& random);
// Into up to 2^depth blocks, which meet in whole and partial faces.
std::vector<NodeBlock> cut_at_random(const NodeBlock& block, int dimensions, int depth, std::mt19937& random);
// Smooth, and a translation of itself across the unit box.
Vec3 warped(const Vec3& xi, int dimensions);
NodeBlock warped_box(const Index3& cells, int dimensions);

enum class Storage { kText, kRaw, kRecords, kRecordPerArray, kRecordPerPlane, kSubrecords };

struct Plot3dForm {
  Storage storage = Storage::kText;
  int coordinates = 3;
  bool has_count = true;
  bool has_iblank = false;
  bool big_endian = false;
  int real_size = 8;
  int integer_size = 4;
  int marker_size = 4;
  int last_iblank = 1;
};

std::string plot3d_bytes(const std::vector<NodeBlock>& blocks, const Plot3dForm& form);

// Removed when it goes out of scope.
struct TemporaryFile {
  std::filesystem::path path;

  explicit TemporaryFile(const std::string& content = "");
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile();
};

// `yaml` holds `grid` and `boundaries`; `physics` is added to the Reynolds number.
Case case_of(const std::string& yaml, const std::string& physics = "");
Case case_of_file(const std::filesystem::path& file, const std::string& grid_keys = "", const std::string& yaml = "");
// Both allow unnamed faces.
Grid grid_of(const Case& setup);
Grid grid_of(const std::vector<NodeBlock>& blocks, const Plot3dForm& form);

// The message of the InputError that `work` throws; "accepted" if it throws none.
std::string refusal(const std::function<void()>& work);
std::string grid_refusal(const std::string& yaml);

// Faces of each join have the same area and place from both sides, and the way back leads to the same cell.
void expect_sound_joins(const Grid& grid);
std::int64_t joined_faces(const Grid& grid);
double total_volume(const Grid& grid);

extern const char* const kButterfly;  // five 2D blocks that fill the unit circle; constant n

}  // namespace skewflow
