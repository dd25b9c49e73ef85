// Gmsh's formats 2.2 and 4.1, as text and binary.
#include <fmt/format.h>

#include <map>
#include <numeric>

#include "case/spelling.hpp"
#include "grid/joins/motion_fit.hpp"
#include "grid/meshes/cell_mesh.hpp"
#include "grid/meshes/cursor.hpp"

namespace skewflow {
namespace {

struct ElementType {
  int dimension = 0;
  int nodes = 0;  // the corners come first
  const char* foreign_shape = nullptr;
};

const std::map<std::int64_t, ElementType>& element_types() {
  constexpr const char* kTriangles = "triangles";
  constexpr const char* kTetrahedra = "tetrahedra";
  constexpr const char* kPrisms = "prisms";
  constexpr const char* kPyramids = "pyramids";
  // clang-format off
  static const std::map<std::int64_t, ElementType> types{
      {15, {0, 1}}, {1, {1, 2}}, {8, {1, 3}}, {26, {1, 4}}, {27, {1, 5}},
      {3, {2, 4}}, {16, {2, 8}}, {10, {2, 9}}, {36, {2, 16}}, {37, {2, 25}},
      {5, {3, 8}}, {17, {3, 20}}, {12, {3, 27}}, {92, {3, 64}}, {93, {3, 125}},
      {2, {2, 3, kTriangles}}, {9, {2, 6, kTriangles}}, {21, {2, 10, kTriangles}},
      {4, {3, 4, kTetrahedra}}, {11, {3, 10, kTetrahedra}}, {29, {3, 20, kTetrahedra}},
      {6, {3, 6, kPrisms}}, {18, {3, 15, kPrisms}}, {13, {3, 18, kPrisms}},
      {7, {3, 5, kPyramids}}, {19, {3, 13, kPyramids}}, {14, {3, 14, kPyramids}}};
  // clang-format on
  return types;
}

using Entity = std::pair<std::int64_t, std::int64_t>;  // dimension and tag
using Tags = std::vector<std::int64_t>;

class GmshReader {
 public:
  GmshReader(std::string_view bytes, const std::string& name) : in_(bytes, name, false), name_(name) {
    const std::size_t end = bytes.find_last_not_of(" \t\r\n");
    const std::size_t last_line = bytes.find_last_of('\n', end) + 1;
    if (bytes.substr(last_line, 4) != "$End") in_.fail("the file is truncated: its last section has no end");
  }

  CellMesh read() {
    const std::map<std::string_view, void (GmshReader::*)()> sections{
        {"$MeshFormat", &GmshReader::read_format}, {"$PhysicalNames", &GmshReader::read_names},
        {"$Entities", &GmshReader::read_entities}, {"$Nodes", &GmshReader::read_nodes},
        {"$Elements", &GmshReader::read_elements}, {"$Periodic", &GmshReader::read_periodic}};
    while (!in_.at_end()) {
      const std::string_view section = in_.word();
      if (section.rfind('$', 0) != 0) in_.fail("the file is damaged: " + in_quotes(section) + " begins no section");
      if (section == "$PartitionedEntities") in_.fail("the mesh is partitioned. Save it whole");
      const std::string end = fmt::format("$End{}", section.substr(1));
      in_.skip_line();
      if (sections.count(section) == 0) {
        in_.skip_past(end);
        continue;
      }
      (this->*sections.at(section))();
      in_.expect(end);
    }
    return assemble();
  }

 private:
  std::int64_t integer() { return is_binary_ ? in_.binary<std::int32_t>() : in_.integer(); }
  std::int64_t size() { return is_binary_ ? in_.binary_integer(size_bytes_) : in_.integer(); }
  double real() { return is_binary_ ? in_.binary<double>() : in_.real(); }
  std::size_t count(std::size_t least_bytes, const char* items) {
    return in_.checked_count(size(), least_bytes, items);
  }
  std::size_t count_in_text(std::size_t least_bytes, const char* items) {
    const std::size_t number = in_.checked_count(in_.integer(), least_bytes, items);
    in_.skip_line();
    return number;
  }
  Tags tags() {
    Tags all(count(2, "tags"));
    for (std::int64_t& tag : all) tag = integer();
    return all;
  }

  void read_format() {
    const double version = in_.real();
    is_old_ = version >= 2 && version < 3;
    if (!is_old_ && version != 4.1)
      in_.fail(fmt::format("this is Gmsh's format {}. Save the mesh with -format msh41 or -format msh22", version));
    is_binary_ = in_.integer() != 0;
    size_bytes_ = in_.integer() == 4 || is_old_ ? 4 : 8;
    in_.skip_line();
    if (is_binary_) in_.swaps_bytes = in_.binary<std::int32_t>() != 1;
  }

  void read_names() {
    for (std::size_t left = count_in_text(6, "names"); left > 0; --left) {
      const Entity group{in_.integer(), in_.integer()};
      names_[group] = in_.word();
    }
  }

  void read_entities() {
    std::array<std::size_t, 4> counts{};
    for (std::size_t& number : counts) number = count(8, "entities");
    for (int dimension = 0; dimension < 4; ++dimension) {
      for (std::size_t n = 0; n < counts[dimension]; ++n) {
        const Entity entity{dimension, integer()};
        for (int bound = 0; bound < (dimension == 0 ? 3 : 6); ++bound) real();
        groups_of_[entity] = tags();
        if (dimension > 0) tags();
      }
    }
  }

  // Format 4.1 lists nodes and elements in blocks, one for each entity.
  std::size_t read_block_count(const char* items) {
    const std::size_t blocks = count(8, "blocks");
    count(4, items);
    size();
    size();
    return blocks;
  }

  void read_position(std::int64_t parameters) {
    const Vec3& node = mesh_.nodes.emplace_back(Vec3{real(), real(), real()});
    if (!std::isfinite(dot(node, node))) in_.fail("a node's coordinates are not finite");
    for (; parameters > 0; --parameters) real();
  }

  void read_nodes() {
    for (std::size_t left = is_old_ ? count_in_text(8, "nodes") : 0; left > 0; --left) {
      node_tags_.emplace_back(integer(), node_tags_.size());
      read_position(0);
    }
    for (std::size_t blocks = is_old_ ? 0 : read_block_count("nodes"); blocks > 0; --blocks) {
      const Entity entity{integer(), integer()};
      const std::int64_t parameters = integer() != 0 ? entity.first : 0;
      const std::size_t nodes = count(8, "nodes");
      for (std::size_t n = 0; n < nodes; ++n) node_tags_.emplace_back(size(), node_tags_.size());
      for (std::size_t n = 0; n < nodes; ++n) read_position(parameters);
    }
    if (node_tags_.size() > kMostMeshCells) in_.fail("the mesh has too many nodes");
    if (!std::is_sorted(node_tags_.begin(), node_tags_.end())) std::sort(node_tags_.begin(), node_tags_.end());
  }

  int node_of(std::int64_t tag) const {
    if (tag > 0 && tag <= static_cast<std::int64_t>(node_tags_.size()) && node_tags_[tag - 1].first == tag)
      return node_tags_[tag - 1].second;
    const auto found = std::lower_bound(node_tags_.begin(), node_tags_.end(), std::pair(tag, 0));
    if (found == node_tags_.end() || found->first != tag) in_.fail(fmt::format("node {} is used, but not listed", tag));
    return found->second;
  }

  const ElementType& read_type() {
    const std::int64_t number = integer();
    if (element_types().count(number) == 0)
      in_.fail(fmt::format("elements of type {} cannot be read. Mesh with hexahedra of first order", number));
    return element_types().at(number);
  }

  void read_element(const ElementType& type, const Tags& groups) {
    Corners corners{};
    for (int n = 0; n < type.nodes; ++n) {
      const int node = node_of(size());
      if (n < 8) corners[n ^ (n >> 1 & 1)] = node;  // Gmsh goes round a face
    }
    if (type.dimension == 2) std::fill(corners.begin() + 4, corners.end(), 0);
    // Format 2.2 repeats an element for each group that it is in.
    const bool is_repeat = std::exchange(last_element_, {&type, corners}) == std::pair(&type, corners);
    dimension_ = std::max(dimension_, type.dimension);
    if (type.foreign_shape != nullptr) {
      if (!is_repeat) foreign_[type.dimension].add(type.foreign_shape, mesh_.nodes[corners[0]]);
      return;
    }
    if (type.dimension >= 2 && !is_repeat) cells_[type.dimension].push_back(corners);
    if (type.dimension == 0 || type.dimension == 3) return;
    MeshFace face;
    std::copy_n(corners.begin(), 2 * type.dimension, face.nodes.begin());
    for (const std::int64_t group : groups) faces_[{type.dimension, std::abs(group)}].push_back(face);
  }

  void read_elements() {
    if (is_old_) return read_old_elements();
    for (std::size_t blocks = read_block_count("elements"); blocks > 0; --blocks) {
      const Tags& groups = groups_of_[{integer(), integer()}];
      const ElementType& type = read_type();
      for (std::size_t left = count(2 * static_cast<std::size_t>(type.nodes + 1), "elements"); left > 0; --left) {
        size();
        read_element(type, groups);
      }
    }
  }

  // In binary, a run of elements shares its type and its number of tags. The first tag is the group.
  void read_old_elements() {
    Tags groups;
    for (std::size_t left = count_in_text(8, "elements"); left > 0;) {
      if (!is_binary_) integer();
      const ElementType& type = read_type();
      const std::size_t run = is_binary_ ? count(8, "elements") : 1;
      const std::size_t tag_count = count(2, "tags");
      for (std::size_t n = 0; n < run && left > 0; ++n, --left) {
        if (is_binary_) integer();
        groups.clear();
        for (std::size_t place = 0; place < tag_count; ++place) {
          if (const std::int64_t tag = integer(); place == 0 && tag != 0) groups.push_back(tag);
        }
        read_element(type, groups);
      }
    }
  }

  // The section is text in format 2.2, whatever the rest is.
  void read_periodic() {
    const bool was_binary = std::exchange(is_binary_, is_binary_ && !is_old_);
    for (std::size_t links = count(8, "periodic sides"); links > 0; --links) {
      const std::int64_t dimension = integer();
      integer();
      integer();
      std::vector<double> affine(is_old_ ? (in_.takes("Affine") ? 16 : 0) : count(2, "coefficients"));
      for (double& entry : affine) entry = real();
      std::vector<PointPair> pairs(count(4, "periodic nodes"));
      for (PointPair& pair : pairs) {
        pair.to = mesh_.nodes[node_of(size())];
        pair.from = mesh_.nodes[node_of(size())];
      }
      if (affine.size() == 16) {
        pairs = images_under(affine);
      } else if (dimension == 1 && !pairs.empty()) {
        const Vec3 normal{0, 0, norm(pairs.back().from - pairs[0].from)};
        pairs.push_back({pairs[0].from + normal, pairs[0].to + normal});
      }
      // A mirror or a scaling only copies a mesh.
      if (const auto motion = fit_motion(pairs, 0)) periods_[dimension].push_back(*motion);
    }
    is_binary_ = was_binary;
  }

  // Of the origin and of three points about as far from it as it moves.
  static std::vector<PointPair> images_under(const std::vector<double>& affine) {
    Motion motion;
    for (std::size_t row = 0; row < 3; ++row) {
      std::copy_n(&affine[4 * row], 3, motion.rotation[row].begin());
      motion.shift[row] = affine[4 * row + 3];
    }
    const double reach = norm(motion.shift) > 0 ? norm(motion.shift) : 1;
    std::vector<PointPair> pairs{{{}, motion.shift}};
    for (const Vec3& axis : kIdentity) pairs.push_back({reach * axis, motion(reach * axis)});
    return pairs;
  }

  CellMesh assemble() {
    if (dimension_ < 2)
      in_.fail("the file has no cells. Mesh with -2 or -3, and give the fluid a physical group if anything has one");
    foreign_[dimension_].refuse(name_, "Use Recombine with Transfinite or Extrude, or set Mesh.SubdivisionAlgorithm.");
    mesh_.dimensions = dimension_;
    mesh_.cells = std::move(cells_[dimension_]);
    mesh_.periods = periods_[dimension_ - 1];
    for (auto& [group, faces] : faces_) {
      if (group.first != dimension_ - 1) continue;
      const std::string name = names_[group].empty() ? std::to_string(group.second) : names_[group];
      mesh_.groups.push_back({name, RegionKind::kGroup, std::move(faces)});
    }
    return std::move(mesh_);
  }

  Cursor in_;
  std::string name_;
  bool is_old_ = false;
  bool is_binary_ = false;
  int size_bytes_ = 8;
  std::map<Entity, std::string> names_;
  std::map<Entity, Tags> groups_of_;
  std::vector<std::pair<std::int64_t, int>> node_tags_;  // sorted, each with its place in the mesh
  std::pair<const ElementType*, Corners> last_element_{};
  // Which elements are the cells is known only at the end: those of the highest dimension.
  int dimension_ = 0;
  std::array<std::vector<Corners>, 4> cells_;
  std::array<ForeignCells, 4> foreign_;
  std::map<Entity, std::vector<MeshFace>> faces_;
  std::map<std::int64_t, std::vector<Motion>> periods_;
  CellMesh mesh_;
};

}  // namespace

bool is_gmsh(std::string_view start) { return start.rfind("$MeshFormat", 0) == 0 || start.rfind("$Comments", 0) == 0; }

CellMesh read_gmsh(std::string_view bytes, const std::string& name) { return GmshReader(bytes, name).read(); }

}  // namespace skewflow
