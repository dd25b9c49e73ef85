// Gives the faces that are not joined to the boundaries of the case.
#pragma once

#include <string>
#include <vector>

#include "case/case.hpp"
#include "grid/joins/shell.hpp"

namespace skewflow {

inline constexpr int kJoinedFace = -1;
inline constexpr int kUnnamedFace = -2;
// Per side of the shell, for its cells: an index into Case::boundaries, kJoinedFace or kUnnamedFace.
using Owners = std::vector<SideMap>;

// One entry of a boundary's `faces`.
struct Claim {
  int boundary = 0;
  std::string text;
  bool of_every_block = false;  // "jmin", not "2/jmin" or a name in the file
  std::vector<NamedRegion> regions;
};

// Throws InputError for an entry that names nothing.
std::vector<Claim> read_claims(const Case& setup, const Shell& shell);

// Per side of the shell. Of several blocks, a side that a boundary singles out is not periodic, such as an obstacle's.
std::vector<bool> reserved_sides(const std::vector<Claim>& claims, const Shell& shell);

// Collective. Throws InputError for a face claimed twice and for a boundary without faces.
Owners assign_boundaries(const Case& setup, const std::vector<Claim>& claims, const Shell& shell);

// A line for each side that has unnamed faces.
std::vector<std::string> list_unnamed(const Owners& owners, const Shell& shell);

}  // namespace skewflow
