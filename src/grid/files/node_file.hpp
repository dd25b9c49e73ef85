// A grid file as it is stored, whatever its format.
#pragma once

#include <filesystem>
#include <istream>
#include <memory>
#include <string>
#include <vector>

#include "grid/blocks.hpp"

namespace skewflow {

inline constexpr int kMostNodesAlongAxis = 1 << 30;

// When a thin grid becomes a 2D one.
struct Flattening {
  std::array<bool, 3> coordinates{true, true, true};  // which may be the constant one
  bool is_required = false;
};

struct NodeFile {
  std::vector<Index3> blocks;  // nodes per direction; one along k in a 2D file
  std::vector<NamedRegion> regions;
  NodeReader nodes;  // keeps the file open; z is zero in a 2D file
  std::vector<Motion> periods{};
  Flattening flattening{};
};

// These read the layout only. They and `nodes` throw InputError, starting with `name`.
// The first is collective: the ranks share what has to be scanned. Its stream needs no buffer.
NodeFile open_plot3d(const std::shared_ptr<std::istream>& stream, const std::string& name,
                     const Communicator& ranks = Communicator::self());
NodeFile open_cgns(const std::filesystem::path& path, const std::string& name);
// These read all of the mesh.
NodeFile open_gmsh(const std::filesystem::path& path, const std::string& name);
NodeFile open_poly_mesh(const std::filesystem::path& folder, const std::string& name);  // or its case

// A file whose blocks are all one or two flat planes thick becomes 2D. Beside blocks with cells, surfaces are left out.
Blocks blocks_of(const NodeFile& file, const std::array<bool, 3>& periodic, const std::string& name);

}  // namespace skewflow
