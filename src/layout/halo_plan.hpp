// Index lists that fill ghost cells. Periodic sides, cuts, block faces and rank borders all look alike here.
#pragma once

#include <vector>

#include "layout/layout.hpp"

namespace skewflow {

// Which ghosts a plan fills; add them with |.
enum Ghosts : unsigned {
  kFaceGhosts = 1U,
  kSecondLayer = 2U,
  kEdgeGhosts = 4U,
  // Ghosts beyond a physical boundary copy the cell inside.
  kMirrored = 8U,
  // Edge ghosts beyond a physical boundary copy the neighbour's boundary ghost, which must be set by then.
  kBoundaryEdges = 16U,
  // For arrays with one component per grid direction: component m of the ghost beyond an m-face receives the
  // neighbour's component along that same line.
  kAlongNormal = 32U,
  // For a Halo: leaves out the ghosts that kernels fill themselves when they run over its cells().
  kLessGhostCopies = 64U,
};

struct HaloPlan {
  struct Peer {
    int rank = 0;
    int sends = 0;
    int receives = 0;
  };
  struct MovedGhost {
    int slot = 0;
    int motion = 0;
  };

  std::vector<int> local_from;
  std::vector<int> local_to;  // ascending
  std::vector<Peer> peers;
  int neighbours = 0;     // the peers; a looped rank stands for one in each direction
  std::vector<int> send;  // peer after peer
  std::vector<int> receive;
  std::vector<int> means;         // in fours: an edge ghost, and the three slots whose mean it gets last of all
  std::vector<MovedGhost> moved;  // across periodic sides
  std::vector<Motion> motions;

  // Collective.
  HaloPlan(const Layout& layout, unsigned ghosts);

  // One message each way per peer, over buffers with `entry_bytes` per entry of `send` and `receive`.
  void address(char* outgoing, char* incoming, std::size_t entry_bytes, std::vector<Message>& sends,
               std::vector<Message>& receives) const;

  // Frees the lists, once the device has them.
  void keep_only_peers() {
    for (std::vector<int>* list : {&local_from, &local_to, &send, &receive, &means}) *list = std::vector<int>();
    moved = std::vector<MovedGhost>();
  }

  // Of one component. The caller moves or turns what `moved` lists.
  void exchange_on_host(double* values, const Communicator& ranks) const;
};

}  // namespace skewflow
