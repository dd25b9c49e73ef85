#include "grid/blocks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <memory>
#include <utility>

#include "grid/faces.hpp"

namespace skewflow {

CellGeometry Blocks::geometry(int block, const Box& cells) const {
  const Box node_box = cells.grown(0, 1, dimensions);
  return {dimensions, list[block].handedness, node_box, nodes(block, node_box)};
}

Box Blocks::nodes_around(const Patch& patch) const {
  return overlap(patch.cells.grown(1, 1, dimensions), cells(patch.block)).grown(0, 1, dimensions);
}

std::string Blocks::side_name(int block, Side side) const {
  return fmt::format("{}{}", "ijk"[list[block].file_axis[side.axis]], side.high ? "max" : "min");
}

std::string Blocks::cell_name(int block, const Index3& cell) const {
  Index3 in_file{};
  for (int axis = 0; axis < 3; ++axis) in_file[list[block].file_axis[axis]] = cell[axis] + 1;
  const bool has_k = dimensions == 3 || list[block].file_axis[2] != 2;
  return fmt::format("cell ({}, {}{}) of block {}", in_file[0], in_file[1],
                     has_k ? fmt::format(", {}", in_file[2]) : "", block + 1);
}

std::string Blocks::range_name(int block, const Box& cells) const {
  std::string text;
  const Index3& file_axis = list[block].file_axis;
  for (int in_file = 0; in_file < 3; ++in_file) {
    const auto axis = static_cast<int>(std::find(file_axis.begin(), file_axis.end(), in_file) - file_axis.begin());
    if (axis >= dimensions) continue;
    text += fmt::format("{}{} {}", text.empty() ? "" : ", ", "ijk"[in_file], cells.lo[axis] + 1);
    if (cells.size(axis) > 1) text += fmt::format("-{}", cells.hi[axis]);
  }
  return text;
}

std::string point_text(const Vec3& point, int dimensions) {
  const Vec3 shown = point + Vec3{};  // -0 + 0 = 0
  if (dimensions == 2) return fmt::format("({:.6g}, {:.6g})", shown[0], shown[1]);
  return fmt::format("({:.6g}, {:.6g}, {:.6g})", shown[0], shown[1], shown[2]);
}

void keep_in_memory(Blocks& blocks, const std::vector<Patch>& patches) {
  auto kept = std::make_shared<std::vector<std::vector<CellGeometry>>>(blocks.count());
  for (const Patch& patch : patches) {
    const Box box = blocks.nodes_around(patch);
    (*kept)[patch.block].push_back({blocks.dimensions, 1, box, blocks.nodes(patch.block, box)});
  }
  blocks.nodes = [kept, from_file = std::move(blocks.nodes)](int block, const Box& box) {
    for (const CellGeometry& geometry : (*kept)[block]) {
      if (!holds(geometry.node_box, box)) continue;
      std::vector<Vec3> nodes;
      nodes.reserve(box.count());
      for_each_index(box, [&](const Index3& node) { nodes.push_back(geometry.node(node)); });
      return nodes;
    }
    return from_file(block, box);
  };
}

}  // namespace skewflow
