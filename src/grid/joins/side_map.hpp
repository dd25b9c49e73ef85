// A number for each cell along one side of a block. Its size follows the rectangles of equal numbers, not the cells.
#pragma once

#include <array>
#include <vector>

#include "base/types.hpp"

namespace skewflow {

struct Marked {
  Box cells;
  int mark = 0;
};

class SideMap {
 public:
  SideMap() = default;
  SideMap(const Box& cells, std::vector<int> marks);  // one for each cell
  SideMap(const Box& cells, int background, const std::vector<Marked>& rectangles);

  int at(const Index3& cell) const { return marks_[pieces_.offset(piece_of(cell))]; }
  // Of the cells in `box`.
  bool any_is(const Box& box, int mark) const;
  bool all_are(const Box& box, int mark) const;

  // Each is grown as far as it goes, so they depend on the marks alone. In the order of their first cells.
  std::vector<Marked> rectangles() const;

 private:
  Index3 piece_of(const Index3& cell) const;
  Box pieces_of(const Box& box) const;

  std::array<std::vector<int>, 3> cuts_;  // between the pieces, and at both ends
  Box pieces_;
  std::vector<int> marks_;
};

}  // namespace skewflow
