// On a curved grid a pressure balances the Coriolis force of a stream only to second order. What is left acts for as
// long as the fluid stays in the domain.
#pragma once

#include "flow/flow.hpp"

namespace skewflow {

class GeostrophicDrift {
 public:
  explicit GeostrophicDrift(Flow& flow);  // collective

  void add_warnings(std::vector<Warning>& warnings) const;

 private:
  const Flow& flow_;
  Vec3 unbalanced_{};  // the root mean square acceleration that a unit force along each axis leaves
};

}  // namespace skewflow
