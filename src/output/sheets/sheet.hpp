// A grid plane or a boundary, as rectangles of cells that are written like the blocks of a 2D grid. It is small beside
// the grid, so the root gathers and writes it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "output/files/block_file.hpp"
#include "output/regrouping.hpp"

namespace skewflow {

// Values over all pieces, one after the other, for each of one or three components.
struct SheetArray {
  std::string name;
  std::vector<std::vector<double>> components;
};

class Sheet {
 public:
  struct Piece {
    int block = 0;
    Box cells;  // one thick along `axis`
    int axis = 0;
    std::optional<bool> high;  // of a boundary: on which side of the cells it lies
    std::int64_t first = 0;    // the place of its first cell among all
  };

  // These keep a reference to `grid`. The first throws InputError if the grid has no such plane.
  Sheet(const Grid& grid, const Plane& plane);
  Sheet(const Grid& grid, int boundary);

  const std::vector<Piece>& pieces() const { return pieces_; }
  const Topology& topology() const { return topology_; }
  std::int64_t count() const { return topology_.cell_count(); }

  std::vector<PatchCell> own_cells() const;
  // Collective. These bring values to the root: those of own_cells(), and those of a boundary's faces.
  Regrouping gathering(const Communicator& ranks) const;
  Regrouping gathering(const std::vector<SurfaceFace>& faces, const Communicator& ranks) const;
  // Collective. Those of each piece, on the root.
  std::vector<std::vector<Vec3>> gather_nodes(const Communicator& ranks) const;

  // For the root, and a file of topology() that it writes alone.
  void write_nodes(BlockFile& file, const std::vector<std::vector<Vec3>>& nodes) const;
  void write(BlockFile& file, const SheetArray& array, bool is_single) const;
  // Whether write_nodes() has written these very pieces to the file.
  bool is_in(const Hdf5File& file) const;

 private:
  void add(Piece piece);
  void add_boundary(int boundary);
  void add_layers(const Plane& plane);
  // visit(piece, patch, the cells that they share)
  template <class Visit>
  void for_each_own_part(const Visit& visit) const;

  const Grid& grid_;
  std::vector<Piece> pieces_;
  Topology topology_{2, {}, {}, {}};
};

// The blocks that a plane or a spectrum lists, or else all. Throws InputError for one that the grid lacks.
std::vector<int> chosen_blocks(const std::vector<int>& listed, const Topology& topology, const std::string& place);

}  // namespace skewflow
