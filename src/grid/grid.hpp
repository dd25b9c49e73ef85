// A checked grid as one rank sees it: the whole topology, and nodes and boundaries of its own patches.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "grid/blocks.hpp"
#include "grid/faces.hpp"
#include "grid/joins/side_map.hpp"
#include "grid/topology.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// In place of a boundary's number.
inline constexpr int kJoinedFace = -1;
inline constexpr int kUnnamedFace = -2;
inline constexpr int kAxisFace = -3;  // collapsed to a line or a point

// A cell face on a physical boundary, or on an axis.
struct BoundaryFace {
  Index3 cell{};  // in its block
  Side side;
  int boundary = 0;  // index into Case::boundaries, or kAxisFace
};

// A small box of a patch's cells, and the bounds of their nodes: an index for finding points.
struct Tile {
  Box cells;
  Vec3 lowest{};
  Vec3 highest{};

  static Tile of(const CellGeometry& geometry, const Box& cells);
};

enum class UnnamedFaces { kRefuse, kAllow };

struct GridSize {
  int dimensions = 3;
  double cells = 0;
};

// Is given the counts before any node is read, so that a grid too large for the machine can be refused first.
using SizeCheck = std::function<void(const GridSize&)>;

class Grid {
 public:
  // Collective. Reads or generates the blocks, finds the joins, names the boundaries and splits the blocks among the
  // ranks. Throws the same InputError on all ranks for a folded cell, an unnamed face and the like.
  Grid(const Case& setup, const Communicator& ranks, UnnamedFaces unnamed = UnnamedFaces::kRefuse,
       const SizeCheck& check_size = {});
  Grid(Grid&&) = default;

  const Topology& topology() const { return topology_; }
  int dimensions() const { return topology().dimensions; }
  const std::vector<Patch>& patches() const { return patches_; }  // this rank's; `patch` below counts in this list

  // Made on each call, so that nodes take no memory during a run. Nodes on a join have the same bits on both
  // sides (up to the rounding of a periodic motion), which conservation relies on.
  CellGeometry geometry(int patch) const { return geometry(patches_[patch].block, patches_[patch].cells); }
  const std::vector<BoundaryFace>& boundary_faces(int patch) const { return boundary_faces_[patch]; }

  // "cell (3, 4, 5) of block 2", in the user's numbering and the grid file's own directions.
  std::string describe(int block, const Index3& cell) const { return blocks_.cell_name(block, cell); }

  // Any cells of any block, whichever rank owns them. Those of other ranks are read from the grid file, if there is
  // one.
  CellGeometry geometry(int block, const Box& cells) const { return blocks_.geometry(block, cells); }
  // The index into Case::boundaries of a face of any cell; negative if the face is on no boundary.
  int boundary_at(int block, const Index3& cell, Side side) const;
  const SideMap& owners(int block, Side side) const;  // the same for a whole side
  // Whether the case has asked for this boundary on this very side, and not just by a name that every block has.
  bool is_singled_out(int block, Side side, int boundary) const {
    return singled_out_.count({block, side_number(side), boundary}) > 0;
  }
  const std::vector<Tile>& tiles(int patch) const { return tiles_[patch]; }
  const Blocks& blocks() const { return blocks_; }

  // A line for each side of a block with faces that are neither joined nor named; boundary_faces() leaves them out.
  const std::vector<std::string>& unnamed_faces() const { return unnamed_; }
  // Throws InputError if there are any.
  void refuse_unnamed_faces() const;

 private:
  void split_and_check_cells(const Case& setup, const Communicator& ranks);
  void join_and_name_faces(const Case& setup, const Communicator& ranks);

  std::string place_;
  Blocks blocks_;
  Topology topology_;
  std::vector<Patch> patches_;
  std::vector<std::vector<Tile>> tiles_;                   // per patch
  std::vector<std::vector<BoundaryFace>> boundary_faces_;  // per patch
  std::vector<SideMap> owners_;                            // per side of each block
  std::vector<std::string> unnamed_;
  std::set<Index3> singled_out_;
};

// Visits this rank's boundary faces, but not its axes. The geometry also covers their neighbours on the same side of
// the block.
using FaceVisitor = std::function<void(int block, const BoundaryFace& face, const CellGeometry& geometry)>;
void for_each_boundary_face(const Grid& grid, const FaceVisitor& visit);

}  // namespace skewflow
