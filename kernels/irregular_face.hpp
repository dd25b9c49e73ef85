// The cross terms of a face beside an edge where five cells meet, or beside a re-entrant corner.
#pragma once

namespace skewflow {

// Out of `cell`, they add sum cross[n / 2] (q(plus[n]) - q(minus[n])) to S . grad q.
struct IrregularFace {
  int cell = 0;  // slots
  int next = 0;
  int minus[4] = {};  // for each direction along the face, the neighbours of `cell` and of `next`
  int plus[4] = {};
  double cross[2] = {};
};

}  // namespace skewflow
