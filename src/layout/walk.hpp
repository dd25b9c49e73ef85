// Walking from cell to cell across joins.
#pragma once

#include <optional>
#include <vector>

#include "grid/topology.hpp"

namespace skewflow {

// A cell, with the directions and the periodic shift as seen from where the walk began.
struct Position {
  int block = 0;
  Index3 cell{};
  Index3 axis{0, 1, 2};
  Index3 sign{1, 1, 1};
  Vec3 shift{};

  // The side of this cell that faces the walker's `side`.
  Side local(Side side) const { return {axis[side.axis], side.high == (sign[side.axis] > 0)}; }
  bool same_cell(const Position& other) const { return block == other.block && cell == other.cell; }
};

// What meets at an edge of a cell. The cross terms need a diagonal neighbour there.
enum class Edge {
  kRegular,     // four cells, or two and a boundary
  kThreeCells,  // their mean stands in for the fourth
  kIrregular,
};

class Walk {
 public:
  explicit Walk(const Topology& topology);

  // Nothing at a physical boundary. Where joins overlap, the first one listed counts.
  std::optional<Position> step(const Position& from, Side side) const;

  Edge edge(const Position& at, Side first, Side second) const;

 private:
  const Topology& topology_;
  std::vector<std::vector<const Join*>> joins_of_block_;
};

}  // namespace skewflow
