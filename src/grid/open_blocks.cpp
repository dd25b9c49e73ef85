// Chooses the source of a case's blocks: formulas or a file of any format, extruded or not.
#include <fmt/format.h>

#include <cerrno>
#include <cstring>
#include <fstream>
#include <utility>

#include "base/errors.hpp"
#include "grid/blocks.hpp"
#include "grid/meshes/cell_mesh.hpp"

namespace skewflow {
namespace {

constexpr int kAdfHeaderSize = 186;  // ends in the tag AdF5

// Without a buffer, which would read far more than the short rows of a patch.
std::shared_ptr<std::istream> open_stream(const std::filesystem::path& path, const std::string& name) {
  std::error_code unused;
  if (std::filesystem::exists(path, unused) && !std::filesystem::is_regular_file(path, unused)) {
    throw InputError(name + ": this is not a regular file.");
  }
  auto stream = std::make_shared<std::ifstream>();
  stream->rdbuf()->pubsetbuf(nullptr, 0);
  stream->open(path, std::ios::binary);
  if (!*stream) throw InputError(fmt::format("{}: cannot open the grid file: {}.", name, std::strerror(errno)));
  return stream;
}

NodeFile open_node_file(const std::filesystem::path& path, const std::string& name, const Communicator& ranks) {
  std::shared_ptr<std::istream> stream;
  NodeFile mesh;
  ranks.together([&] {
    std::error_code unused;
    if (std::filesystem::is_directory(path, unused)) {
      mesh = open_poly_mesh(path, name);
    } else if (path.extension() == ".foam") {  // the empty file by which ParaView opens a case
      mesh = open_poly_mesh(path.parent_path(), name);
    } else {
      stream = open_stream(path, name);
    }
  });
  if (!stream) return mesh;
  std::string start(kAdfHeaderSize, '\0');
  stream->read(start.data(), kAdfHeaderSize);
  stream->clear();
  if (is_gmsh(start)) {
    ranks.together([&] { mesh = open_gmsh(path, name); });
    return mesh;
  }
  const bool is_adf = start.compare(4, 12, "ADF Database") == 0;
  if (is_adf && start.compare(kAdfHeaderSize - 4, 4, "AdF5") != 0) {  // libcgns would abort
    throw InputError(name + ": cannot read the CGNS grid: its header is truncated or damaged.");
  }
  if (is_adf || start.rfind("\x89HDF", 0) == 0) return open_cgns(path, name);
  return open_plot3d(stream, name, ranks);
}

void extrude(Blocks& blocks, const Extrusion& extrusion) {
  blocks.dimensions = 3;
  for (Block& block : blocks.list) {
    block.cells[2] = extrusion.cells;
    block.periodic[2] = true;
  }
  for (NamedRegion& region : blocks.regions) region.cells.hi[2] = extrusion.cells;
  blocks.nodes = [flat = std::move(blocks.nodes), extrusion](int block, const Box& box) {
    const std::vector<Vec3> plane = flat(block, {{box.lo[0], box.lo[1], 0}, {box.hi[0], box.hi[1], 1}});
    std::vector<Vec3> nodes;
    nodes.reserve(box.count());
    for (int k = box.lo[2]; k < box.hi[2]; ++k) {
      const double z = extrusion.span * (static_cast<double>(k) / extrusion.cells);
      for (const Vec3& node : plane) nodes.push_back({node[0], node[1], z});
    }
    return nodes;
  };
}

}  // namespace

Blocks open_blocks(const Case& setup, const Communicator& ranks) {
  const GridSpec& spec = setup.grid;
  const std::string name = fmt::format("{}: {}", spec.place, spec.file.string());
  Blocks blocks = spec.blocks.empty() ? blocks_of(open_node_file(spec.file, name, ranks), spec.periodic, name)
                                      : formula_blocks(spec, spec.extrude ? 2 : setup.dimensions);
  if (spec.extrude) {
    if (blocks.dimensions == 3) {
      throw InputError(fmt::format("{}: only a 2D grid can be extruded, and {} is 3D. Remove `extrude`.", spec.place,
                                   spec.file.string()));
    }
    extrude(blocks, *spec.extrude);
  }
  if (setup.dimensions != 0 && setup.dimensions != blocks.dimensions) {
    throw InputError(
        fmt::format("{}: the grid is {}D, but the vectors of the case have {} components. Give them {}{}.", spec.place,
                    blocks.dimensions, setup.dimensions, blocks.dimensions,
                    blocks.dimensions == 2 ? " (a file with one or two planes runs as 2D), or use `extrude`" : ""));
  }
  return blocks;
}

}  // namespace skewflow
