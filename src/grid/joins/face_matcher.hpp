// Finds the faces of a shell that lie on each other.
#pragma once

#include <vector>

#include "grid/joins/shell.hpp"

namespace skewflow {

// How far a boundary's claim keeps a face from becoming periodic.
enum Reservation {
  kOpen,
  kAvoided,  // it is linked if it finds a partner, but need not find one
  kReserved,
};
using Reservations = std::vector<SideMap>;  // per side of the shell; empty if all faces are open

// Collective. Links each free face to the free face that `motion` lays on it. Throws InputError if, without a motion,
// the cells of two such faces overlap.
void link_faces(Shell& shell, const Motion& motion, const Reservations& reservations);

}  // namespace skewflow
