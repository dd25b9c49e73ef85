#include "support.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <fstream>

#include "base/errors.hpp"

namespace skewflow {
namespace {

class Plot3dWriter {
 public:
  explicit Plot3dWriter(const Plot3dForm& form) : form_(form) {}

  void integer(std::int64_t value) {
    record_ += form_.storage == Storage::kText ? fmt::format(" {}", value) : bytes_of(value, form_.integer_size);
  }
  void real(double value) {
    std::uint64_t bits = 0;
    const auto single = static_cast<float>(value);
    std::uint32_t single_bits = 0;
    std::memcpy(&bits, &value, sizeof value);
    std::memcpy(&single_bits, &single, sizeof single);
    record_ += form_.storage == Storage::kText ? fmt::format(" {}", value)
                                               : bytes_of(form_.real_size == 8 ? bits : single_bits, form_.real_size);
  }
  void end_record() {
    if (form_.storage == Storage::kText || form_.storage == Storage::kRaw) {
      file += record_ + (form_.storage == Storage::kText ? "\n" : "");
    } else {
      const std::size_t most = form_.storage == Storage::kSubrecords ? 101 : record_.size();
      for (std::size_t at = 0; at < record_.size(); at += most) {
        const std::string part = record_.substr(at, most);
        const auto length = static_cast<std::int64_t>(part.size());
        file += bytes_of(at + most < record_.size() ? -length : length, form_.marker_size) + part +
                bytes_of(at > 0 ? -length : length, form_.marker_size);
      }
    }
    record_.clear();
  }

  std::string file;

 private:
  std::string bytes_of(std::uint64_t bits, int size) const {
    std::string bytes;
    for (int n = 0; n < size; ++n) bytes += static_cast<char>(bits >> (8 * (form_.big_endian ? size - 1 - n : n)));
    return bytes;
  }

  Plot3dForm form_;
  std::string record_;
};

NodeBlock part_of(const NodeBlock& block, const Box& box) {
  return make_block(box.sizes(), [&](const Index3& n) {
    return block.nodes[block.box.offset({n[0] + box.lo[0], n[1] + box.lo[1], n[2] + box.lo[2]})];
  });
}

}  // namespace

const char* const kButterfly = R"(
grid:
  blocks:
    - {cells: [n, n], x: 0.8*xi - 0.4, y: 0.8*eta - 0.4}
    - {cells: [n, n], x: 0.4*(1 - xi) + xi*cos(pi/2*(eta - 0.5)), y: (1 - xi)*(0.8*eta - 0.4) + xi*sin(pi/2*(eta - 0.5))}
    - {cells: [n, n], x: -0.4*(1 - xi) - xi*cos(pi/2*(eta - 0.5)), y: (1 - xi)*(0.8*eta - 0.4) + xi*sin(pi/2*(eta - 0.5))}
    - {cells: [n, n], y: 0.4*(1 - xi) + xi*cos(pi/2*(eta - 0.5)), x: (1 - xi)*(0.8*eta - 0.4) + xi*sin(pi/2*(eta - 0.5))}
    - {cells: [n, n], y: -0.4*(1 - xi) - xi*cos(pi/2*(eta - 0.5)), x: (1 - xi)*(0.8*eta - 0.4) + xi*sin(pi/2*(eta - 0.5))}
)";

NodeBlock make_block(const Index3& nodes, const std::function<Vec3(const Index3&)>& position) {
  NodeBlock block{{{}, nodes}, {}};
  for_each_index(block.box, [&](const Index3& node) { block.nodes.push_back(position(node)); });
  return block;
}

NodeBlock turned(const NodeBlock& block, const Index3& axes, const Index3& flips) {
  const Index3 nodes{block.box.hi[axes[0]], block.box.hi[axes[1]], block.box.hi[axes[2]]};
  return make_block(nodes, [&](const Index3& node) {
    Index3 old{};
    for (int d = 0; d < 3; ++d) old[axes[d]] = flips[d] != 0 ? nodes[d] - 1 - node[d] : node[d];
    return block.nodes[block.box.offset(old)];
  });
}

NodeBlock turned_at_random(const NodeBlock& block, int dimensions, std::mt19937& random) {
  Index3 axes{0, 1, 2};
  std::shuffle(axes.begin(), axes.begin() + dimensions, random);
  const auto coin = [&] { return static_cast<int>(random() % 2); };
  return turned(block, axes, {coin(), coin(), coin()});
}

std::vector<NodeBlock> cut_at_random(const NodeBlock& block, int dimensions, int depth, std::mt19937& random) {
  const int axis = static_cast<int>(random() % dimensions);
  if (depth == 0 || block.box.size(axis) < 3) return {turned_at_random(block, dimensions, random)};
  Box low = block.box;
  Box high = block.box;
  high.lo[axis] = 1 + static_cast<int>(random() % (block.box.size(axis) - 2));
  low.hi[axis] = high.lo[axis] + 1;
  std::vector<NodeBlock> blocks = cut_at_random(part_of(block, low), dimensions, depth - 1, random);
  for (const NodeBlock& more : cut_at_random(part_of(block, high), dimensions, depth - 1, random))
    blocks.push_back(more);
  return blocks;
}

Vec3 warped(const Vec3& xi, int dimensions) {
  const auto wave = [&](int d) { return d < dimensions ? std::sin(2 * M_PI * xi[d] + d) : 1; };
  return xi + 0.05 * Vec3{wave(1) * wave(2), wave(0) * wave(2), dimensions == 3 ? wave(0) * wave(1) : 0};
}

NodeBlock warped_box(const Index3& cells, int dimensions) {
  return make_block(Box{{}, cells}.grown(0, 1, dimensions).hi, [&](const Index3& node) {
    return warped({1.0 * node[0] / cells[0], 1.0 * node[1] / cells[1], 1.0 * node[2] / cells[2]}, dimensions);
  });
}

std::string plot3d_bytes(const std::vector<NodeBlock>& blocks, const Plot3dForm& form) {
  Plot3dWriter out(form);
  if (form.has_count) {
    out.integer(static_cast<std::int64_t>(blocks.size()));
    out.end_record();
  }
  for (const NodeBlock& block : blocks) {
    for (int axis = 0; axis < form.coordinates; ++axis) out.integer(block.box.hi[axis]);
  }
  out.end_record();
  for (const NodeBlock& block : blocks) {
    const std::size_t group = block.nodes.size() / (form.storage == Storage::kRecordPerPlane ? block.box.hi[2] : 1);
    for (std::size_t first = 0; first < block.nodes.size(); first += group) {
      for (int c = 0; c < form.coordinates; ++c) {
        for (std::size_t n = first; n < first + group; ++n) out.real(block.nodes[n][c]);
        if (form.storage == Storage::kRecordPerArray) out.end_record();
      }
      for (std::size_t n = first; n < first + group && form.has_iblank; ++n) {
        out.integer(n + 1 == block.nodes.size() ? form.last_iblank : 1);
      }
      out.end_record();
    }
  }
  return out.file;
}

TemporaryFile::TemporaryFile(const std::string& content) {
  static int count = 0;
  path = std::filesystem::temp_directory_path() / fmt::format("skewflow-grid-{}-{}", getpid(), ++count);
  std::ofstream(path, std::ios::binary) << content;
}

TemporaryFile::~TemporaryFile() {
  std::error_code ignored;
  std::filesystem::remove(path, ignored);
}

Case case_of(const std::string& yaml, const std::string& physics) {
  return parse_case(yaml + "\nphysics: {reynolds: 100, " + physics + "}\ntime: {end: 1, dt: 0.1}\n");
}

Case case_of_file(const std::filesystem::path& file, const std::string& grid_keys, const std::string& yaml) {
  return case_of(fmt::format("grid: {{file: '{}', {}}}\n{}", file.string(), grid_keys, yaml));
}

Grid grid_of(const Case& setup) { return {setup, Communicator::self(), UnnamedFaces::kAllow}; }

Grid grid_of(const std::vector<NodeBlock>& blocks, const Plot3dForm& form) {
  return grid_of(case_of_file(TemporaryFile(plot3d_bytes(blocks, form)).path));
}

std::string refusal(const std::function<void()>& work) {
  try {
    work();
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

std::string grid_refusal(const std::string& yaml) {
  return refusal([&] { Grid(case_of(yaml), Communicator::self()); });
}

void expect_sound_joins(const Grid& grid) {
  const std::vector<Join>& joins = grid.topology().joins;
  for (const Join& join : joins) {
    const CellGeometry ours = grid.geometry(join.block);
    const CellGeometry theirs = grid.geometry(join.to_block);
    const Side facing = opposite(their_side(join, join.side));
    const double rounding = join.motion.moves() ? 1e-14 : 0;
    ASSERT_TRUE(grid.dimensions() == 3 || (join.axis[2] == 2 && join.sign[2] == 1 && join.offset[2] == 0));
    for_each_index(join.cells, [&](const Index3& cell) {
      const Index3 other = join.map(beyond(cell, join.side));
      ASSERT_LE(norm(outward_area(ours, cell, join.side) + join.motion.rotation * outward_area(theirs, other, facing)),
                rounding);
      ASSERT_LE(norm(join.motion(face_centre(theirs, other, facing)) - face_centre(ours, cell, join.side)), 1e-13);
      const auto leads_back = [&](const Join& back) {
        return back.block == join.to_block && back.side == facing && back.cells.contains(other) &&
               back.to_block == join.block && back.map(beyond(other, facing)) == cell &&
               norm(back.motion.after(join.motion).shift) <= rounding;
      };
      ASSERT_EQ(std::count_if(joins.begin(), joins.end(), leads_back), 1);
    });
  }
}

std::int64_t joined_faces(const Grid& grid) {
  std::int64_t count = 0;
  for (const Join& join : grid.topology().joins) count += join.cells.count();
  return count;
}

double total_volume(const Grid& grid) {
  double sum = 0;
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()); ++patch) {
    const CellGeometry geometry = grid.geometry(patch);
    for_each_index(grid.patches()[patch].cells, [&](const Index3& cell) { sum += geometry.volume(cell); });
  }
  return sum;
}

}  // namespace skewflow
