// The pressure along the outflows that balances a force of one direction. Every call is collective.
#pragma once

#include "flow/terms/term.hpp"

namespace skewflow {

class OutflowLayers {
 public:
  // A layer is the outflow faces of one opening whose cells lie at one height `direction` . x.
  OutflowLayers(const TermContext& context, const Vec3& direction);

  // Takes q on Outflows::faces, for the force q `direction`. Leaves each layer's mean of q, integrated over the height
  // and zero on average over each opening.
  void integrate(const Scalars& on_faces) const;

  bool empty() const { return layer_rise_.size() == 0; }  // on all ranks
  Array<int> cells;                                       // the slots of Outflows::faces

 private:
  const Outflows& outflows_;
  GroupMeans layers_;  // of all ranks, sorted
  Scalars face_rise_;
  Array<double> layer_rise_, layer_pressure_;
};

}  // namespace skewflow
