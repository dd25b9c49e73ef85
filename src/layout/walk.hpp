// Walking from cell to cell across joins.
#pragma once

#include <optional>
#include <vector>

#include "grid/position.hpp"

namespace skewflow {

// What meets at an edge of a cell. The cross terms need a diagonal neighbour there.
enum class Edge {
  kRegular,     // four cells, or two and a boundary
  kThreeCells,  // their mean stands in for the fourth
  kIrregular,   // five cells or more, or a re-entrant corner
};

class Walk {
 public:
  explicit Walk(const Topology& topology);

  // Nothing at a physical boundary. Where joins overlap, the first one listed counts.
  std::optional<Position> step(const Position& from, Side side) const;

  Edge edge(const Position& at, Side first, Side second) const;
  // Not at a boundary, nor along a periodic direction with one cell.
  bool has_other_cell_beyond(const Position& at, Side side) const;

 private:
  const Topology& topology_;
  std::vector<std::vector<const Join*>> joins_of_block_;
};

}  // namespace skewflow
