// Blocks from a grid file: a thin grid becomes a 2D one.
#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/errors.hpp"
#include "grid/faces.hpp"
#include "grid/files/node_file.hpp"

namespace skewflow {
namespace {

constexpr double kFlatness = 1e-5;  // of a plane's extent

// A plane of nodes on which one coordinate is constant.
struct Level {
  double value = 0;
  double tolerance = 0;
};

// The two indices other than `index`, then `index`.
Index3 with_last(int index) { return {index == 0 ? 1 : 0, index == 2 ? 1 : 2, index}; }

// From 6 x 6 of the nodes of plane `plane` along `axis`; flattened() checks the others as it reads them.
std::optional<Level> level_of(const NodeFile& file, int block, int axis, int plane, int coordinate) {
  const Index3 axes = with_last(axis);
  std::vector<Vec3> points;
  for_each_index({{}, {6, 6, 1}}, [&](const Index3& fifths) {
    Index3 node = moved({}, axis, plane);
    for (int d = 0; d < 2; ++d) {
      node[axes[d]] = static_cast<int>(std::int64_t{file.blocks[block][axes[d]] - 1} * fifths[d] / 5);
    }
    points.push_back(file.nodes(block, box_of(node))[0]);
  });
  Level level{points[0][coordinate], 0};
  for (const Vec3& point : points) level.tolerance = std::max(level.tolerance, kFlatness * norm(point - points[0]));
  for (const Vec3& point : points) {
    if (std::abs(point[coordinate] - level.value) > level.tolerance) return std::nullopt;
  }
  return level;
}

struct ThinBlock {
  int axis = 0;
  Level first;        // the plane that is used
  double lowest = 0;  // of its one or two planes
};

std::optional<ThinBlock> thin_along(const NodeFile& file, int block, int coordinate) {
  const Index3& nodes = file.blocks[block];
  const int planes = *std::min_element(nodes.begin(), nodes.end());
  for (int axis = 2; axis >= 0 && planes <= 2; --axis) {
    if (nodes[axis] != planes) continue;
    const std::optional<Level> first = level_of(file, block, axis, 0, coordinate);
    const std::optional<Level> last = level_of(file, block, axis, planes - 1, coordinate);
    if (first && last) return ThinBlock{axis, *first, std::min(first->value, last->value)};
  }
  return std::nullopt;
}

// Empty unless all blocks lie in the same planes of constant `coordinate`.
std::vector<ThinBlock> thin_blocks(const NodeFile& file, int coordinate) {
  std::vector<ThinBlock> thin;
  for (int block = 0; block < static_cast<int>(file.blocks.size()); ++block) {
    const std::optional<ThinBlock> found = thin_along(file, block, coordinate);
    if (!found) return {};
    thin.push_back(*found);
    if (std::abs(found->lowest - thin[0].lowest) > found->first.tolerance + thin[0].first.tolerance) return {};
  }
  return thin;
}

Box renumbered(const Box& box, const Index3& axes) {
  return {{box.lo[axes[0]], box.lo[axes[1]], 0}, {box.hi[axes[0]], box.hi[axes[1]], 1}};
}

std::vector<Motion> within_plane(const std::vector<Motion>& periods, int coordinate) {
  const Index3 axes = with_last(coordinate);
  const Motion to_plane{{}, {kIdentity[axes[0]], kIdentity[axes[1]], kIdentity[axes[2]]}};
  std::vector<Motion> kept;
  for (const Motion& period : periods) {
    Motion motion = to_plane.after(period).after(to_plane.inverse());
    if (motion.rotation[2] != kIdentity[2] || std::abs(motion.shift[2]) > kFlatness * norm(motion.shift)) continue;
    motion.shift[2] = 0;
    kept.push_back(motion);
  }
  return kept;
}

// Gmsh's Plot3D export lists the surfaces of the volumes too.
NodeFile without_surfaces(const NodeFile& file) {
  NodeFile volumes = file;
  volumes.blocks.clear();
  volumes.regions.clear();
  std::vector<int> kept;
  for (int block = 0; block < static_cast<int>(file.blocks.size()); ++block) {
    const Index3& nodes = file.blocks[block];
    if (*std::min_element(nodes.begin(), nodes.end()) == 1) continue;
    for (const NamedRegion& region : file.regions) {
      if (region.block == block) volumes.regions.emplace_back(region).block = static_cast<int>(kept.size());
    }
    kept.push_back(block);
    volumes.blocks.push_back(nodes);
  }
  volumes.nodes = [all = file.nodes, kept](int block, const Box& box) { return all(kept[block], box); };
  return volumes;
}

void flatten(Blocks& blocks, const std::vector<ThinBlock>& thin, int coordinate, const std::string& name) {
  blocks.dimensions = 2;
  for (int b = 0; b < blocks.count(); ++b) {
    Block& block = blocks.list[b];
    block.file_axis = with_last(thin[b].axis);
    block.cells = renumbered(blocks.cells(b), block.file_axis).hi;
    block.periodic = {block.periodic[block.file_axis[0]], block.periodic[block.file_axis[1]], false};
  }
  std::vector<NamedRegion> regions;
  for (NamedRegion region : blocks.regions) {
    const Index3& axes = blocks.list[region.block].file_axis;
    if (region.side.axis == axes[2]) continue;
    region.side.axis = region.side.axis == axes[0] ? 0 : 1;
    region.cells = renumbered(region.cells, axes);
    regions.push_back(region);
  }
  blocks.regions = regions;
  blocks.periods = within_plane(blocks.periods, coordinate);
  blocks.nodes = [in_file = std::move(blocks.nodes), thin, coordinate, name](int block, const Box& box) {
    const Index3 axes = with_last(thin[block].axis);
    Box plane;
    for (int d = 0; d < 3; ++d) {
      plane.lo[axes[d]] = box.lo[d];
      plane.hi[axes[d]] = box.hi[d];
    }
    std::vector<Vec3> nodes = in_file(block, plane);
    const Index3 kept = with_last(coordinate);
    for (Vec3& node : nodes) {
      if (std::abs(node[coordinate] - thin[block].first.value) > 2 * thin[block].first.tolerance) {
        throw InputError(
            fmt::format("{}: block {} is too thin for 3D, but not flat: its node {} is off the plane {} = {}.", name,
                        block + 1, point_text(node, 3), "xyz"[coordinate], thin[block].first.value));
      }
      node = {node[kept[0]], node[kept[1]], 0};
    }
    return nodes;
  };
}

}  // namespace

Blocks blocks_of(const NodeFile& file, const std::array<bool, 3>& periodic, const std::string& name) {
  Blocks blocks;
  for (const Index3& nodes : file.blocks) {
    Block& block = blocks.list.emplace_back();
    block.cells = {nodes[0] - 1, nodes[1] - 1, nodes[2] - 1};
    block.periodic = periodic;
    block.place = name;
    if (std::count(nodes.begin(), nodes.end(), 1) > 1) {
      throw InputError(fmt::format("{}: block {} has {} x {} x {} nodes: a line, with no cells.", name, blocks.count(),
                                   nodes[0], nodes[1], nodes[2]));
    }
  }
  blocks.regions = file.regions;
  blocks.nodes = file.nodes;
  blocks.periods = file.periods;
  for (int coordinate = 2; coordinate >= 0; --coordinate) {
    if (!file.flattening.coordinates[coordinate]) continue;
    const std::vector<ThinBlock> thin = thin_blocks(file, coordinate);
    if (thin.empty()) continue;
    flatten(blocks, thin, coordinate, name);
    return blocks;
  }
  if (file.flattening.is_required) {
    throw InputError(name +
                     ": the mesh has `empty` patches, but is not one cell thick between planes of constant x, y or z.");
  }
  for (int block = 0; block < blocks.count(); ++block) {
    if (!blocks.cells(block).empty()) continue;
    if (const NodeFile volumes = without_surfaces(file); !volumes.blocks.empty())
      return blocks_of(volumes, periodic, name);
    throw InputError(fmt::format(
        "{}: block {} is one plane thick, so all blocks must lie in one plane of constant x, y or z. Is this a surface "
        "grid?",
        name, block + 1));
  }
  return blocks;
}

}  // namespace skewflow
