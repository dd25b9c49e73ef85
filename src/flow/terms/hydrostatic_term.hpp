// What body forces share: they act through Hydrostatics, so that a gradient moves nothing on any grid.
#pragma once

#include "flow/state.hpp"
#include "kernels/body_forces.hpp"

namespace skewflow {

class HydrostaticTerm : public Term {
 public:
  const Hydrostatics* hydrostatics() const override { return adds_to_source() ? &own_ : nullptr; }
  bool adds_to_source() const override { return own_.jumps.size() > 0; }

 protected:
  explicit HydrostaticTerm(const TermContext& context) : context_(context) {}

  void reserve_jumps() {
    context_.boundaries.outflows.find_openings();
    own_ = {context_.mesh.vectors("hydrostatic jumps"), new_array<Real>("wall jumps", faces().count()),
            std::vector<double>(context_.boundaries.outflows.faces.size())};
  }

  // Adds the force of the jumps, and returns its work.
  double add_force(RightHandSide& rhs) const {
    const Totals<2> totals = context_.mesh.with_metrics([&](const auto& g) {
      return kernels::add_jump_force(g, cells(), own_.jumps, context_.state.velocity().values, rhs.direction,
                                     rhs.source);
    });
    rhs.force_along_direction += totals[1];
    return totals[0];
  }

  const Extents& cells() const { return context_.mesh.layout.cells; }
  const kernels::BoundaryFaces& faces() const { return context_.boundaries.faces; }

  TermContext context_;
  Hydrostatics own_;
};

}  // namespace skewflow
