// The cross terms of diffusion that the cell kernels' regular stencil cannot reach.
#include "flow/state.hpp"
#include "kernels/irregular_fluxes.hpp"

namespace skewflow {
namespace {

class IrregularEdges final : public Term {
 public:
  IrregularEdges(const State& state, const TransportedField& field, const Array<IrregularFace>& faces)
      : state_(state), field_(field), faces_(faces) {}

  void add(RightHandSide& rhs) override {
    const kernels::Diffusivity diffusivity{real(field_.spec.diffusivity), real(field_.spec.eddy_share),
                                           state_.eddy_viscosity};
    rhs.work.viscous_dissipation +=
        kernels::add_irregular_fluxes(faces_, field_.values, field_.diffused, diffusivity, rhs.source);
  }

 private:
  const State& state_;
  const TransportedField& field_;
  Array<IrregularFace> faces_;
};

}  // namespace

TermKind irregular_edges() {
  return {[](const Case&, int) { return 0.0; },
          [](const TermContext& context) {
            const Mesh& mesh = context.mesh;
            if (mesh.ranks.max(static_cast<double>(mesh.irregular_faces.size())) == 0) return;
            const Array<IrregularFace> faces = to_device<IrregularFace>("irregular faces", mesh.irregular_faces);
            for (TransportedField& field : context.state.fields)
              field.terms.push_back(std::make_unique<IrregularEdges>(context.state, field, faces));
          }};
}

}  // namespace skewflow
