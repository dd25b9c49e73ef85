// Finds the faces of a shell that lie on each other.
#pragma once

#include <vector>

#include "grid/joins/shell.hpp"

namespace skewflow {

// Collective. Links each free face to the free face that lies on it when moved by `shift`, leaving out the sides of the
// shell that are `reserved`. Throws InputError if, without a shift, the cells of two such faces overlap.
void link_faces(Shell& shell, const Vec3& shift, const std::vector<bool>& reserved);

}  // namespace skewflow
