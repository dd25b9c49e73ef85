// Which cell of a mesh lies beyond each face.
#pragma once

#include <map>

#include "grid/meshes/cell_mesh.hpp"

namespace skewflow {

// Side s of cell c is face number 6 c + s. Side 2 d holds the corners whose bit d is clear, and side 2 d + 1 the
// others.
struct Adjacency {
  std::vector<int> beyond;  // the same face as the next cell numbers it; kNoCell on a boundary or in a group
  std::multimap<int, int> groups_of_face;  // places in CellMesh::groups

  // Throws InputError for cells that are degenerate or overlap, and for hanging nodes.
  Adjacency(const CellMesh& mesh, const std::string& name);
};

}  // namespace skewflow
