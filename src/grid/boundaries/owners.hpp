// Gives the faces that are not joined to the boundaries of the case.
#pragma once

#include <string>
#include <vector>

#include "grid/boundaries/claims.hpp"
#include "grid/grid.hpp"

namespace skewflow {

// Per side of the shell, for its cells: an index into Case::boundaries, kJoinedFace, kUnnamedFace or kAxisFace.
using Owners = std::vector<SideMap>;

// Collective. Throws InputError for a face claimed twice and for a boundary without faces.
Owners assign_boundaries(const Case& setup, const std::vector<Claim>& claims, const Shell& shell);

// A line for each side that has unnamed faces.
std::vector<std::string> list_unnamed(const Owners& owners, const Shell& shell);

}  // namespace skewflow
