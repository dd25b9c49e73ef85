// What body forces share: they act through Hydrostatics, so that a gradient moves nothing on any grid.
#pragma once

#include "flow/state.hpp"
#include "kernels/body_forces.hpp"

namespace skewflow {

class HydrostaticTerm : public Term {
 public:
  const Hydrostatics* hydrostatics() const override { return adds_to_source() ? &own_ : nullptr; }
  bool adds_to_source() const override { return own_.jumps.size() > 0; }
  bool can_be_first() const override { return true; }

 protected:
  explicit HydrostaticTerm(const TermContext& context) : context_(context) {}

  void reserve_jumps() {
    context_.boundaries.outflows.find_openings();
    own_ = {context_.mesh.vectors("hydrostatic jumps"), new_array<Real>("wall jumps", faces().count()),
            new_array<Real>("hydrostatic outflow pressure", context_.boundaries.outflows.faces.size())};
  }

  // Adds the force of the jumps, and returns its work.
  PendingSum add_force(RightHandSide& rhs) const {
    const Pending<Totals<2>> totals = context_.mesh.with_metrics([&](const auto& g) {
      return kernels::add_jump_force(g, cells(), own_.jumps, context_.state.velocity().values, rhs.direction,
                                     rhs.sum());
    });
    rhs.force_along_direction += totals.only<1>();
    return totals.only<0>();
  }

  const Extents& cells() const { return context_.mesh.layout.cells; }
  const kernels::BoundaryFaces& faces() const { return context_.boundaries.faces; }

  TermContext context_;
  Hydrostatics own_;
};

}  // namespace skewflow
