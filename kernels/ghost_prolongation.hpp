// The prolongation to a ghost whose cell belongs to another rank, without a message.
#pragma once

namespace skewflow {

// ghost = cell + share (beyond - parent), which differs from that rank's own value only by a mixed derivative.
struct GhostProlongation {
  int ghost = 0;  // slots on the fine level ...
  int cell = 0;
  int beyond = 0;  // ... and of their parents
  int parent = 0;
  float share = 0;
};

}  // namespace skewflow
