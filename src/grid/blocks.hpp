// The blocks of a grid as the case gives them, from formulas or a file. Nodes are made or read on demand.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "grid/cell_geometry.hpp"
#include "grid/topology.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct Block {
  Index3 cells{1, 1, 1};
  Index3 file_axis{0, 1, 2};  // the user's name for each direction: a thin file's are renumbered
  std::array<bool, 3> periodic{};
  int handedness = 1;
  std::string place;
};

enum class RegionKind {
  kCondition,  // of a CGNS file
  kGroup,      // of a mesh: a boundary that names it cuts any join there
  kPatch,      // of a mesh that tells its boundaries: it is never joined
};

// Part of a block's side that the grid file gives a name.
struct NamedRegion {
  std::string name;
  int block = 0;
  Side side;
  Box cells;
  RegionKind kind = RegionKind::kCondition;
};

// The positions of a box of one block's nodes.
using NodeReader = std::function<std::vector<Vec3>(int block, const Box& nodes)>;

struct Blocks {
  int dimensions = 3;
  std::vector<Block> list;
  std::vector<NamedRegion> regions;
  std::vector<Motion> periods;  // that the grid file declares
  NodeReader nodes;

  int count() const { return static_cast<int>(list.size()); }
  Box cells(int block) const { return {{}, list[block].cells}; }
  CellGeometry geometry(int block, const Box& cells) const;
  Box nodes_around(const Patch& patch) const;  // its own, and those of the next cells in its block

  // For messages. Blocks and cells count from 1.
  std::string side_name(int block, Side side) const;           // "jmin"
  std::string cell_name(int block, const Index3& cell) const;  // "cell (3, 4) of block 2"
  std::string range_name(int block, const Box& cells) const;   // "i 1-32, j 1"
};

// "(0.5, 1)"
std::string point_text(const Vec3& point, int dimensions);

Blocks formula_blocks(const GridSpec& spec, int dimensions);

// Collective. From formulas or a file, extruded if the case says so. Handedness is not yet set. Throws InputError.
Blocks open_blocks(const Case& setup, const Communicator& ranks);

// Reads the nodes around the patches now, so that they no longer depend on the grid file.
void keep_in_memory(Blocks& blocks, const std::vector<Patch>& patches);

}  // namespace skewflow
