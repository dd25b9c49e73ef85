// Lists with an entry per direction.
#pragma once

#include <array>
#include <vector>

#include "base/types.hpp"
#include "case/entry.hpp"

namespace skewflow {

// Two or three entries, and `dimensions` of them unless that is 0. A 2D list may have a third, which the caller judges.
std::vector<Entry> components(const Entry& list, int dimensions);

// With a grid file, the first vector that can only be 2D or only 3D sets the context's dimensions.
Vec3 read_vector(const Entry& list);
VectorFormula read_vector_formula(const Entry& list);  // of x, y, z, t
Vec3 read_point(const Entry& list);

// [first, second] or [first, second, 0] if the list is not given.
Entry or_default_vector(const Entry& list, const std::string& first = "0", const std::string& second = "0");

// A list of i, j, k.
std::array<bool, 3> read_directions(const Entry& list, int dimensions);

}  // namespace skewflow
