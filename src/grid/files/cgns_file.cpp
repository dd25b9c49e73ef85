// Structured zones of a CGNS file's first base, with the names and families of their boundary conditions.
#include <cgnslib.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <set>

#include "base/errors.hpp"
#include "grid/faces.hpp"
#include "grid/files/node_file.hpp"

namespace skewflow {
namespace {

constexpr int kBase = 1;
using Name = std::array<char, 1024>;  // a node's name has 32 characters, a path to a family up to 20 names
using Sizes = std::array<cgsize_t, 9>;

// Where a boundary condition applies: at nodes, or at faces.
struct PointSet {
  bool is_range = false;
  CGNS_ENUMT(GridLocation_t) location = CGNS_ENUMV(Vertex);
  std::vector<Index3> points;  // from zero
};

bool may_lie_on(CGNS_ENUMT(GridLocation_t) location, int axis) {
  const std::array<CGNS_ENUMT(GridLocation_t), 3> along{CGNS_ENUMV(IFaceCenter), CGNS_ENUMV(JFaceCenter),
                                                        CGNS_ENUMV(KFaceCenter)};
  return location == along[axis] || std::find(along.begin(), along.end(), location) == along.end();
}

// The cells whose faces on `side` the set covers.
std::vector<Box> covered_cells(const PointSet& set, const Box& cells, Side side, int dimensions) {
  if (!may_lie_on(set.location, side.axis)) return {};
  const Box touching = layer(cells, side);
  const int plane = side.high ? cells.hi[side.axis] : 0;
  const auto cells_of = [&](Box points) {
    // Some writers give the faces of a high side the index of their cells.
    const bool by_cell = set.location != CGNS_ENUMV(Vertex) && points.lo[side.axis] == touching.lo[side.axis];
    if (points.size(side.axis) != 1 || (points.lo[side.axis] != plane && !by_cell)) return Box{};
    if (set.location == CGNS_ENUMV(Vertex) && set.is_range) points = points.grown(0, -1, dimensions);
    points.lo[side.axis] = touching.lo[side.axis];
    points.hi[side.axis] = touching.hi[side.axis];
    return overlap(points, touching);
  };
  Box extent = box_of(set.points[0]);
  for (const Index3& point : set.points) extent = including(extent, point);
  if (set.is_range) return {cells_of(extent)};
  // The indices of a list of faces do not tell their direction, unless all lie in one plane.
  if (set.location != CGNS_ENUMV(Vertex) && may_lie_on(set.location, (side.axis + 1) % 3) &&
      extent.size(side.axis) != 1)
    return {};

  const std::set<Index3> listed(set.points.begin(), set.points.end());
  std::vector<Box> boxes;
  for (const Index3& point : listed) {
    const Box cell = cells_of(box_of(point));
    bool whole = !cell.empty();
    if (whole && set.location == CGNS_ENUMV(Vertex)) {
      for_each_index(side_nodes(cell, side, dimensions), [&](const Index3& node) { whole &= listed.count(node) > 0; });
    }
    if (whole) boxes.push_back(cell);
  }
  return boxes;
}

// Makes a zone with one plane of nodes along `axis`, and a set in it, one cell thick.
void thicken(Box& cells, PointSet& set, int axis) {
  cells.hi[axis] = 1;
  if (set.location != CGNS_ENUMV(Vertex)) return;
  const std::vector<Index3> plane = set.points;
  for (const Index3& point : plane) set.points.push_back(moved(point, axis, 1));
}

class CgnsFile {
 public:
  CgnsFile(const std::filesystem::path& path, std::string name)
      : name_(std::move(name)), bytes_(static_cast<double>(std::filesystem::file_size(path))) {
    // Where a file system has no locks, HDF5 fails unless it is told to take none. CGNS offers no other way to say so.
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
    check(cg_open(path.c_str(), CG_MODE_READ, &file_));
  }
  CgnsFile(const CgnsFile&) = delete;
  CgnsFile& operator=(const CgnsFile&) = delete;
  ~CgnsFile() { cg_close(file_); }

  NodeFile read_layout() {
    int bases = 0;
    check(cg_nbases(file_, &bases));
    if (bases == 0) refuse("it holds no CGNS base");
    Name base{};
    check(cg_base_read(file_, kBase, base.data(), &dimensions_, &coordinates_));
    if (dimensions_ < 2) refuse("its zones are lines");
    int zones = 0;
    check(cg_nzones(file_, kBase, &zones));
    if (zones == 0) refuse("its first base holds no zone");
    NodeFile layout;
    for (int block = 0; block < zones; ++block) {
      layout.blocks.push_back(node_counts(block));
      read_regions(block, Box{{}, layout.blocks.back()}.grown(0, -1, dimensions_), layout.regions);
    }
    return layout;
  }

  std::vector<Vec3> nodes(int block, const Box& box) const {
    const std::array<cgsize_t, 3> first{box.lo[0] + 1, box.lo[1] + 1, box.lo[2] + 1};
    const std::array<cgsize_t, 3> last{box.hi[0], box.hi[1], box.hi[2]};
    std::vector<Vec3> result(box.count());
    std::vector<double> values(box.count());
    for (int c = 0; c < coordinates_; ++c) {
      const std::string array = fmt::format("Coordinate{}", "XYZ"[c]);
      check(cg_coord_read(file_, kBase, block + 1, array.c_str(), CGNS_ENUMV(RealDouble), first.data(), last.data(),
                          values.data()));
      const auto [scale, offset] = conversion(block, array);
      for (std::size_t n = 0; n < values.size(); ++n) {
        values[n] = values[n] * scale + offset;
        if (!std::isfinite(values[n])) refuse(fmt::format("{} of block {} is not finite", array, block + 1));
        result[n][c] = values[n];
      }
    }
    return result;
  }

 private:
  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("{}: cannot read the CGNS grid: {}.", name_, cause));
  }
  void check(int status) const {
    if (status != CG_OK) refuse(fmt::format("{}. Is the file truncated, or no structured grid", cg_get_error()));
  }

  // coordinate = stored * scale + offset
  std::array<double, 2> conversion(int block, const std::string& array) const {
    check(cg_goto(file_, kBase, "Zone_t", block + 1, "GridCoordinates", 0, array.c_str(), 0, "end"));
    CGNS_ENUMT(DataType_t) type = CGNS_ENUMV(DataTypeNull);
    const int status = cg_conversion_info(&type);
    if (status == CG_NODE_NOT_FOUND) return {1, 0};
    check(status);
    std::array<double, 2> factors{};
    std::array<float, 2> single{};
    if (type == CGNS_ENUMV(RealDouble)) {
      check(cg_conversion_read(factors.data()));
      return factors;
    }
    if (type != CGNS_ENUMV(RealSingle))
      refuse(fmt::format("the DataConversion of {} is no pair of real numbers", array));
    check(cg_conversion_read(single.data()));
    return {single[0], single[1]};
  }

  Index3 node_counts(int block) const {
    CGNS_ENUMT(ZoneType_t) type = CGNS_ENUMV(ZoneTypeNull);
    Name zone{};
    Sizes sizes{};
    check(cg_zone_type(file_, kBase, block + 1, &type));
    check(cg_zone_read(file_, kBase, block + 1, zone.data(), sizes.data()));
    if (type != CGNS_ENUMV(Structured))
      refuse(fmt::format("zone '{}' is unstructured; export a structured grid", zone.data()));
    Index3 nodes{1, 1, 1};
    double count = 1;
    for (int axis = 0; axis < dimensions_; ++axis) {
      if (sizes[axis] < 1 || sizes[axis] > kMostNodesAlongAxis)
        refuse(fmt::format("zone '{}' has no size", zone.data()));
      nodes[axis] = static_cast<int>(sizes[axis]);
      count *= nodes[axis];
    }
    if (count > 1e15) refuse(fmt::format("zone '{}' claims {:.3g} nodes", zone.data(), count));
    return nodes;
  }

  // Empty for a kind of set that structured zones do not use.
  PointSet read_points(int block, int condition, Name& name) const {
    CGNS_ENUMT(BCType_t) type = CGNS_ENUMV(BCTypeNull);
    CGNS_ENUMT(PointSetType_t) set_type = CGNS_ENUMV(PointSetTypeNull);
    CGNS_ENUMT(DataType_t) normal_type = CGNS_ENUMV(DataTypeNull);
    cgsize_t count = 0;
    cgsize_t normals = 0;
    Index3 normal{};
    int data_sets = 0;
    check(cg_boco_info(file_, kBase, block + 1, condition, name.data(), &type, &set_type, &count, normal.data(),
                       &normals, &normal_type, &data_sets));
    PointSet set;
    set.is_range = set_type == CGNS_ENUMV(PointRange);
    if ((!set.is_range && set_type != CGNS_ENUMV(PointList)) || count < 1) return set;
    if (static_cast<double>(count) > bytes_) refuse(fmt::format("boundary '{}' claims {} points", name.data(), count));
    check(cg_boco_gridlocation_read(file_, kBase, block + 1, condition, &set.location));
    std::vector<cgsize_t> indices(static_cast<std::size_t>(count) * dimensions_);
    check(cg_boco_read(file_, kBase, block + 1, condition, indices.data(), nullptr));
    set.points.resize(count);
    for (std::size_t n = 0; n < indices.size(); ++n) {
      if (indices[n] < 1 || indices[n] > kMostNodesAlongAxis) {
        refuse(fmt::format("boundary '{}' has the index {}", name.data(), indices[n]));
      }
      set.points[n / dimensions_][n % dimensions_] = static_cast<int>(indices[n] - 1);
    }
    return set;
  }

  void read_regions(int block, const Box& cells, std::vector<NamedRegion>& regions) const {
    int conditions = 0;
    check(cg_nbocos(file_, kBase, block + 1, &conditions));
    for (int condition = 1; condition <= conditions; ++condition) {
      Name name{};
      PointSet set = read_points(block, condition, name);
      if (set.points.empty()) continue;
      Name family{};
      check(cg_goto(file_, kBase, "Zone_t", block + 1, "ZoneBC_t", 1, "BC_t", condition, "end"));
      const bool has_family = cg_famname_read(family.data()) == CG_OK;
      Box thick = cells;
      for (int axis = 0; axis < dimensions_; ++axis) {
        if (cells.size(axis) == 0) thicken(thick, set, axis);
      }
      for (int number = 0; number < 2 * dimensions_; ++number) {
        for (const Box& box : covered_cells(set, thick, side_at(number), dimensions_)) {
          if (box.empty()) continue;
          regions.push_back({name.data(), block, side_at(number), box});
          if (has_family) regions.push_back({family.data(), block, side_at(number), box});
        }
      }
    }
  }

  std::string name_;
  double bytes_;
  int file_ = 0;
  int dimensions_ = 0;
  int coordinates_ = 0;
};

}  // namespace

NodeFile open_cgns(const std::filesystem::path& path, const std::string& name) {
  const auto file = std::make_shared<CgnsFile>(path, name);
  NodeFile layout = file->read_layout();
  layout.nodes = [file](int block, const Box& box) { return file->nodes(block, box); };
  return layout;
}

}  // namespace skewflow
