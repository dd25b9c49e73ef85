// Finds the faces of a shell that lie on each other.
#pragma once

#include <vector>

#include "grid/joins/shell.hpp"

namespace skewflow {

class FaceMatcher {
 public:
  FaceMatcher(const Blocks& blocks, Shell& shell);

  // Links each free face to the free face that lies on it when moved by `shift`, leaving out the sides of the shell
  // that are `reserved`. Throws InputError if, without a shift, the cells of two such faces overlap.
  void link_faces(const Vec3& shift, const std::vector<bool>& reserved);

 private:
  struct Face {
    double key = 0;    // its centre, projected on a line
    double reach = 0;  // the largest distance between nodes that count as one
    int side = 0;
    Index3 cell{};
  };

  bool try_link(const Face& ours, const Face& theirs, const Vec3& shift);

  const Blocks& blocks_;
  Shell& shell_;
  std::vector<Face> faces_;  // sorted by key
};

}  // namespace skewflow
