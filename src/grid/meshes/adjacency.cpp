#include "grid/meshes/adjacency.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "base/errors.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

using Key = std::array<int, 4>;  // a face's nodes, descending

Key sorted(Key nodes) {
  for (const auto& [a, b] : {std::pair{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}}) {
    const int larger = std::max(nodes[a], nodes[b]);
    nodes[b] = std::min(nodes[a], nodes[b]);
    nodes[a] = larger;
  }
  return nodes;
}

// Nodes n and m share an edge if n ^ m is 1 or 2.
Key nodes_of(const CellMesh& mesh, int face) {
  constexpr std::array<Key, 6> kCorners{
      {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 1, 4, 5}, {2, 3, 6, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}}};
  Key nodes{-1, -1, -1, -1};
  for (int n = 0; n < 2 * mesh.dimensions - 2; ++n) nodes[n] = mesh.cells[face / 6][kCorners[face % 6][n]];
  return nodes;
}

// The faces, sorted by their highest node in linear time.
class FacesByNode {
 public:
  explicit FacesByNode(const CellMesh& mesh) : mesh_(mesh), starts_(mesh.nodes.size() + 2) {
    const auto for_each_face = [&](const auto& visit) {
      for (int cell = 0; cell < static_cast<int>(mesh.cells.size()); ++cell) {
        for (int face = 6 * cell; face < 6 * cell + 2 * mesh.dimensions; ++face) visit(face, key(face)[0]);
      }
    };
    for_each_face([&](int, int node) { ++starts_[node + 2]; });
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    faces_.resize(starts_.back());
    for_each_face([&](int face, int node) { faces_[starts_[node + 1]++] = face; });
  }

  // With their keys, sorted.
  void collect(int node, std::vector<std::pair<Key, int>>& faces) const {
    faces.clear();
    for (int n = starts_[node]; n < starts_[node + 1]; ++n) faces.emplace_back(key(faces_[n]), faces_[n]);
    std::sort(faces.begin(), faces.end());
  }

 private:
  Key key(int face) const { return sorted(nodes_of(mesh_, face)); }

  const CellMesh& mesh_;
  std::vector<int> starts_, faces_;
};

[[noreturn]] void refuse(const CellMesh& mesh, const std::string& name, const std::string& fault, int node) {
  throw InputError(fmt::format("{}: {}, at {}.", name, fault, point_text(mesh.nodes[node], 3)));
}

void refuse_degenerate_cells(const CellMesh& mesh, const std::string& name) {
  if (mesh.cells.size() > kMostMeshCells) throw InputError(name + ": the mesh has too many cells.");
  ForeignCells foreign;
  for (Corners corners : mesh.cells) {
    int* const end = corners.data() + (mesh.dimensions == 2 ? 4 : 8);
    std::sort(corners.data(), end);
    if (std::adjacent_find(corners.data(), end) != end)
      foreign.add("cells with a collapsed edge", mesh.nodes[corners[0]]);
  }
  foreign.refuse(name, "Round an axis, use a core block with four more about it.");
}

// A node hangs if it ends one edge of an unmatched face, and lies on another that starts at the same node.
void refuse_hanging_nodes(const CellMesh& mesh, const std::vector<int>& beyond, const std::string& name) {
  constexpr double kStraight = 1e-5;
  std::vector<std::pair<int, int>> edges;
  for (int face = 0; face < static_cast<int>(beyond.size()); ++face) {
    if (beyond[face] != kNoCell || face % 6 >= 2 * mesh.dimensions) continue;
    const Key nodes = nodes_of(mesh, face);
    for (int n = 0; n < 2 * mesh.dimensions - 2; ++n) {
      for (int bit = 1; bit < mesh.dimensions; ++bit) edges.emplace_back(nodes[n], nodes[n ^ bit]);
    }
  }
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  std::set<int> hanging;
  for (auto a = edges.begin(); a != edges.end(); ++a) {
    for (auto b = a + 1; b != edges.end() && b->first == a->first; ++b) {
      const Vec3 one = mesh.nodes[a->second] - mesh.nodes[a->first];
      const Vec3 other = mesh.nodes[b->second] - mesh.nodes[a->first];
      const double ratio = norm(one) / norm(other);
      if (norm(cross(one, other)) < kStraight * dot(one, other) && std::abs(ratio - 1) > 1e-3)
        hanging.insert(ratio < 1 ? a->second : b->second);
    }
  }
  if (hanging.empty()) return;
  refuse(mesh, name,
         fmt::format("cells must meet face to face, but the mesh has {} hanging nodes. The first lies on an edge of a "
                     "larger cell",
                     hanging.size()),
         *hanging.begin());
}

}  // namespace

Adjacency::Adjacency(const CellMesh& mesh, const std::string& name) {
  refuse_degenerate_cells(mesh, name);
  beyond.assign(6 * mesh.cells.size(), kNoCell);
  const FacesByNode by_node(mesh);
  std::vector<std::pair<Key, int>> faces;
  for (int node = 0; node < static_cast<int>(mesh.nodes.size()); ++node) {
    by_node.collect(node, faces);
    for (std::size_t n = 1; n < faces.size(); ++n) {
      if (faces[n].first != faces[n - 1].first) continue;
      if (beyond[faces[n - 1].second] != kNoCell) refuse(mesh, name, "more than two cells share a face", node);
      beyond[faces[n].second] = faces[n - 1].second;
      beyond[faces[n - 1].second] = faces[n].second;
    }
  }
  refuse_hanging_nodes(mesh, beyond, name);

  // Only the sides of blocks can have names, so a named face parts its two cells.
  for (int group = 0; group < static_cast<int>(mesh.groups.size()); ++group) {
    for (const MeshFace& named : mesh.groups[group].faces) {
      const Key key = sorted(named.nodes);
      by_node.collect(key[0], faces);
      for (const auto& [nodes, face] : faces) {
        if (nodes != key) continue;
        beyond[face] = kNoCell;
        if (named.cell == kNoCell || named.cell == face / 6) groups_of_face.emplace(face, group);
      }
    }
  }
}

}  // namespace skewflow
