// OpenFOAM's polyMesh, which lists faces with the cells on their two sides.
#include <fmt/format.h>

#include <charconv>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "grid/faces.hpp"
#include "grid/joins/motion_fit.hpp"
#include "grid/meshes/cell_mesh.hpp"
#include "grid/meshes/foam_file.hpp"

namespace skewflow {
namespace {

struct FoamPatch {
  std::string name;
  std::string type;
  std::string neighbour;
  std::vector<int> faces;
};

class PolyMeshReader {
 public:
  PolyMeshReader(const FoamFiles& files, const std::string& name) : name_(name) {
    const auto read = [&](const std::string& file, const std::function<void(FoamFile)>& use) {
      files(file, [&](std::string_view bytes) { use(FoamFile(bytes, name + "/" + file)); });
    };
    std::vector<std::pair<std::string, FoamDictionary>> listed;
    read("boundary", [&](FoamFile file) { listed = file.patches(); });
    read("points", [&](FoamFile file) { mesh_.nodes = file.points(); });
    read("faces", [&](FoamFile file) { faces_ = file.faces(mesh_.nodes.size()); });
    read("owner", [&](FoamFile file) { owners_ = file.labels(faces_.size()); });
    read("neighbour", [&](FoamFile file) { neighbours_ = file.labels(faces_.size()); });
    if (owners_.size() != faces_.size() || faces_.empty())
      fail(fmt::format("it lists {} faces, and the owners of {}", faces_.size(), owners_.size()));
    std::size_t next = neighbours_.size();
    for (auto& [patch, entries] : listed) {
      const std::size_t count = number(entries["nFaces"]);
      if (count > 0 && (number(entries["startFace"]) != next || count > faces_.size() - next))
        fail("the faces of patch " + in_quotes(patch) + " do not follow those before it");
      patches_.push_back({patch, entries["type"], entries["neighbourPatch"], {}});
      for (const std::size_t end = next + count; next < end; ++next)
        patches_.back().faces.push_back(static_cast<int>(next));
    }
  }

  CellMesh read() {
    count_faces();
    find_corners();
    mesh_.flattening.coordinates = {};
    for (const FoamPatch& patch : patches_) add_patch(patch);
    return std::move(mesh_);
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("{}: the mesh is damaged: {}.", name_, cause));
  }

  std::size_t number(const std::string& text) const {
    std::size_t value = 0;
    if (std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc())
      fail("a patch lacks nFaces or startFace");
    return value;
  }

  // visit(face, cell)
  template <class Visit>
  void for_each_side(const Visit& visit) const {
    for (std::size_t n = 0; n < faces_.size(); ++n) {
      visit(faces_[n], owners_[n]);
      if (n < neighbours_.size()) visit(faces_[n], neighbours_[n]);
    }
  }

  void count_faces() {
    struct Tally {
      int quadrilaterals = 0;
      int others = 0;
      int node = 0;
    };
    int last = 0;
    for_each_side([&](const FoamFace&, int cell) { last = std::max(last, cell); });
    std::vector<Tally> tallies(last + 1);
    for_each_side([&](const FoamFace& face, int cell) {
      ++(face[1] < 0 ? tallies[cell].others : tallies[cell].quadrilaterals);
      tallies[cell].node = face[0];
    });
    ForeignCells foreign;
    for (const auto& [quadrilaterals, others, node] : tallies) {
      if (quadrilaterals == 6 && others == 0) continue;
      const int faces = quadrilaterals + others;
      foreign.add(faces == 4                          ? "tetrahedra"
                  : faces == 5 && quadrilaterals == 3 ? "prisms"
                  : faces == 5 && quadrilaterals == 1 ? "pyramids"
                                                      : "polyhedra, as beside hanging nodes",
                  mesh_.nodes[node]);
    }
    foreign.refuse(name_, "Use blockMesh, without refinement and without collapsed edges.");
    mesh_.cells.assign(tallies.size(), {-1, -1, -1, -1, -1, -1, -1, -1});
  }

  // A cell's first face is its base. The edges that leave the base lead to the other four corners.
  void find_corners() {
    for_each_side([&](const FoamFace& face, int cell) {
      Corners& corners = mesh_.cells[cell];
      if (corners[0] < 0) corners = {face[0], face[1], face[3], face[2], -1, -1, -1, -1};
      std::array<std::ptrdiff_t, 4> in_base{};
      for (int n = 0; n < 4; ++n)
        in_base[n] = std::find(corners.begin(), corners.begin() + 4, face[n]) - corners.begin();
      for (int n = 0; n < 4; ++n) {
        for (const int next : {(n + 1) % 4, (n + 3) % 4}) {
          if (in_base[n] < 4 && in_base[next] == 4) corners[4 + in_base[n]] = face[next];
        }
      }
    });
    for (const Corners& corners : mesh_.cells) {
      if (*std::min_element(corners.begin(), corners.end()) < 0)
        fail("the faces of the cell at " + point_text(mesh_.nodes[corners[0]], 3) + " do not close");
    }
  }

  Vec3 node(int face, int n) const { return mesh_.nodes[faces_[face][n]]; }
  Vec3 centre(int face) const { return 0.25 * ((node(face, 0) + node(face, 2)) + (node(face, 1) + node(face, 3))); }
  Vec3 area(int face) const { return 0.5 * cross(node(face, 2) - node(face, 0), node(face, 3) - node(face, 1)); }

  // The faces of two cyclic patches come in the same order. Those of a wedge's two sides share their cells.
  void add_period(FoamPatch from, FoamPatch to) {
    for (std::vector<int>* faces : {&from.faces, &to.faces}) {
      if (from.type == "wedge")
        std::sort(faces->begin(), faces->end(), [&](int a, int b) { return owners_[a] < owners_[b]; });
    }
    std::vector<FacePair> pairs;
    for (std::size_t n = 0; n < from.faces.size() && to.faces.size() == from.faces.size(); ++n)
      pairs.push_back({{centre(from.faces[n]), centre(to.faces[n])}, {area(from.faces[n]), area(to.faces[n])}});
    const std::optional<Motion> motion = fit_motion(pairs, 3);
    if (!motion) {
      throw InputError(fmt::format("{}: no shift or rotation lays the faces of patch {} on those of {}.", name_,
                                   in_quotes(from.name), in_quotes(to.name)));
    }
    mesh_.periods.push_back(*motion);
  }

  void add_patch(const FoamPatch& patch) {
    if (patch.faces.empty()) return;
    if (patch.type.rfind("processor", 0) == 0)
      throw InputError(name_ + ": this is one part of a decomposed mesh. Name the whole one.");
    const bool is_cyclic = patch.type == "cyclic" || patch.type == "cyclicSlip";
    for (const FoamPatch* other = patches_.data(); other != &patch; ++other) {
      if (is_cyclic ? other->name == patch.neighbour : patch.type == "wedge" && other->type == "wedge")
        add_period(patch, *other);
    }
    const bool may_join = is_cyclic || patch.type == "wedge" || patch.type == "cyclicAMI";
    FaceGroup& group = mesh_.groups.emplace_back();
    group.name = patch.name;
    group.kind = may_join ? RegionKind::kGroup : RegionKind::kPatch;
    for (const int face : patch.faces) {
      group.faces.push_back({faces_[face], owners_[face]});
      if (patch.type != "empty") continue;
      mesh_.flattening.is_required = true;
      const Vec3 normal = area(face);
      for (int a = 0; a < 3; ++a) mesh_.flattening.coordinates[a] |= std::abs(normal[a]) == largest_component(normal);
    }
  }

  std::string name_;
  std::vector<FoamFace> faces_;
  std::vector<int> owners_, neighbours_;
  std::vector<FoamPatch> patches_;
  CellMesh mesh_;
};

}  // namespace

CellMesh read_poly_mesh(const FoamFiles& files, const std::string& name) { return PolyMeshReader(files, name).read(); }

}  // namespace skewflow
