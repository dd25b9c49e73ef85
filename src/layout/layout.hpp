// The flat storage of a rank's patches, each with its ghost layers.
#pragma once

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "grid/faces.hpp"
#include "kernels/extent.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// A face beside an irregular edge, from one of its cells. The ghost on that edge cannot serve all faces that meet
// there, so the neighbours of the cell beyond get four slots of their own: below and above, along each direction.
struct IrregularSide {
  int patch = 0;
  Index3 cell{};
  Side side;
  int first_slot = 0;
};

struct Layout {
  Layout(Topology whole, const Communicator& communicator, int ghost_layers);

  Topology topology;
  Communicator ranks;
  std::vector<Patch> patches;  // this rank's
  Extents cells;
  Extents faces;  // one more layer, to reach the high face of the last cell
  int slots = 0;
  int lines = 0;
  std::vector<IrregularSide> irregular_sides;  // sorted by cell

  // Finds them, and adds their slots. Only the finest level has cross terms.
  void add_irregular_sides();

  int dimensions() const { return topology.dimensions; }
  int patch_count() const { return static_cast<int>(patches.size()); }

  // `cell` counts in the block and may be a ghost of the patch.
  int slot(int patch, const Index3& cell) const {
    const Extent& e = cells[patch];
    const Index3& lo = patches[patch].cells.lo;
    return e.origin + (cell[0] - lo[0]) + (cell[1] - lo[1]) * e.stride[1] + (cell[2] - lo[2]) * e.stride[2];
  }
  // The inverse of slot(), for a cell that is no ghost: the patch, and the place in it from zero.
  std::pair<int, Index3> place_of(int slot) const {
    const std::vector<Extent>& boxes = cells.boxes();
    const auto box = std::prev(
        std::upper_bound(boxes.begin(), boxes.end(), slot, [](int at, const Extent& e) { return at < e.origin; }));
    const int offset = slot - box->origin;
    return {static_cast<int>(box - boxes.begin()),
            {offset % box->stride[1], offset % box->stride[2] / box->stride[1], offset / box->stride[2]}};
  }
  int line(int patch, int axis, int index) const {
    return cells[patch].line[axis] + index - patches[patch].cells.lo[axis];
  }
  // Place in an array of several components.
  std::size_t at(int slot, int component) const { return slot + static_cast<std::size_t>(component) * slots; }

  // visit(patch, cell, slot)
  template <class Visit>
  void for_each_cell(Visit visit) const {
    for (int p = 0; p < patch_count(); ++p) {
      for_each_index(patches[p].cells, [&](const Index3& cell) { visit(p, cell, slot(p, cell)); });
    }
  }

  // visit(patch, face, slot) for the faces of one direction
  template <class Visit>
  void for_each_face(int axis, Visit visit) const {
    for (int p = 0; p < patch_count(); ++p) {
      const Box& box = patches[p].cells;
      for_each_index({box.lo, moved(box.hi, axis, 1)}, [&](const Index3& face) { visit(p, face, slot(p, face)); });
    }
  }

  // visit(patch, cell, side) for the cells along each side of each patch
  template <class Visit>
  void for_each_rim_cell(Visit visit) const {
    for (int p = 0; p < patch_count(); ++p) {
      for (int n = 0; n < 2 * dimensions(); ++n) {
        const Side side = side_at(n);
        for_each_index(layer(patches[p].cells, side), [&](const Index3& cell) { visit(p, cell, side); });
      }
    }
  }
};

}  // namespace skewflow
