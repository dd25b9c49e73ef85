// The faces that the boundaries of the case ask for.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "grid/joins/face_matcher.hpp"

namespace skewflow {

// One entry of a boundary's `faces`.
struct Claim {
  int boundary = 0;
  std::string text;
  bool of_every_block = false;  // "jmin", not "2/jmin" or a name in the file
  std::vector<NamedRegion> regions;
  std::set<int> cut_sides{};  // of the shell: where it takes joined faces too

  bool singles_out(int side) const { return !of_every_block || cut_sides.count(side) > 0; }
};

// Throws InputError for an entry that names nothing.
std::vector<Claim> read_claims(const Case& setup, const Shell& shell);

// One of this rank's faces on the shell.
struct OwnFace {
  const BlockSide& on;
  const OwnSide& part;
  int number = 0;  // of the part
  Index3 cell{};

  int link() const { return on.link.at(cell); }
  Vec3 centre() const { return face_centre(part.geometry, cell, on.side); }
  bool is_admitted_by(const Boundary& boundary) const { return !boundary.where || (*boundary.where)(centre()) != 0; }
  int& in(OwnMarks& marks) const { return marks[number][part.cells.offset(cell)]; }
};

void for_each_own_face(const Shell& shell, const NamedRegion& region, const std::function<void(const OwnFace&)>& visit);

// Collective. On a side that a boundary singles out among several blocks, such as an obstacle's, all claimed faces are
// reserved. Elsewhere those that `where` or the file's names pick are avoided.
Reservations reserve_faces(const Case& setup, const std::vector<Claim>& claims, const Shell& shell);

// Collective. A claim cuts joins where it can mean nothing else; a mesh's own boundaries always do.
void cut_joins(const Case& setup, std::vector<Claim>& claims, const Reservations& reservations, Shell& shell);

}  // namespace skewflow
