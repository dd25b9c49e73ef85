// A mesh of hexahedra or quadrilaterals in any order, as the files of Gmsh and OpenFOAM hold it.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "grid/files/node_file.hpp"

namespace skewflow {

inline constexpr int kNoCell = -1;
inline constexpr std::size_t kMostMeshCells = 300'000'000;  // their faces are counted in an int

// Corner (a, b, c) is number a + 2 b + 4 c. A quadrilateral has the first four.
using Corners = std::array<int, 8>;

struct MeshFace {
  std::array<int, 4> nodes{-1, -1, -1, -1};  // in any order; two in 2D
  int cell = kNoCell;                        // if the file tells the two sides of a face apart
};

struct FaceGroup {
  std::string name;
  RegionKind kind = RegionKind::kGroup;
  std::vector<MeshFace> faces;
};

struct CellMesh {
  int dimensions = 3;
  std::vector<Vec3> nodes;
  std::vector<Corners> cells;
  std::vector<FaceGroup> groups;
  std::vector<Motion> periods;
  Flattening flattening;
};

// Counts the cells that are not supported, by their shape.
class ForeignCells {
 public:
  void add(const std::string& shape, const Vec3& place);
  // Throws InputError if there are any.
  void refuse(const std::string& name, const std::string& advice) const;

 private:
  std::vector<std::pair<std::string, std::size_t>> counts_;
  Vec3 first_{};
};

// All of these throw InputError, starting with `name`.

bool is_gmsh(std::string_view start);
CellMesh read_gmsh(std::string_view bytes, const std::string& name);

// Calls its second argument with the content of the file of a polyMesh folder that the first names.
using FoamFiles = std::function<void(const std::string&, const std::function<void(std::string_view)>&)>;
CellMesh read_poly_mesh(const FoamFiles& files, const std::string& name);

// Few, large structured blocks that hold all the cells. They do not depend on how cells and nodes are numbered.
NodeFile recover_blocks(const CellMesh& mesh, const std::string& name);

}  // namespace skewflow
