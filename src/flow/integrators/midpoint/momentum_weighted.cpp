// The default interpolation. The part of the flux that keeps checkerboards away is w = F - A u, and obeys
//   tau dw/dt + w = -R (tau P + mean[(tau_s - tau) P])
// tau_s is the time for which a pressure moves the fluid, as in Rhie and Chow's method. The energy that w takes is in
// proportion to that time, so only the pressure's running mean gets all of it, and a moving pressure the far shorter
// tau. Nothing here depends on dt, and so a steady flow does not.
#include <algorithm>

#include "flow/equations/stabiliser.hpp"
#include "flow/integrators/midpoint/interpolation.hpp"
#include "kernels/mobility.hpp"

namespace skewflow {
namespace {

// How many times convection counts in 1 / tau_s, as in a steady run, and in 1 / tau.
constexpr double kStandingConvection = 2;
constexpr double kMovingConvection = 16;

class MomentumWeighted final : public FluxInterpolation {
 public:
  explicit MomentumWeighted(Flow& flow)
      : flow_(flow),
        weights_(new_components<float>("stabiliser weights", flow.mesh.layout.slots, flow.mesh.dimensions)),
        standing_(new_components<float>("standing pressure", flow.mesh.layout.slots, flow.mesh.dimensions)),
        halo_(flow.mesh.layout, kFaceGhosts | kAlongNormal, flow.mesh.direct_mpi) {}

  void save_or_load(Archive& archive) override {
    for (int m = 0; m < static_cast<int>(standing_.extent(1)); ++m) {
      archive.array("standing_pressure_" + axis_name(m), component(standing_, m));
      archive.arrays.back().stand_in = [] {};
    }
  }

  void resume(bool /*case_has_changed*/) override {
    halo_.exchange(standing_);
    kernels::reflect_ghosts(flow_.boundaries.faces, 1, -1, standing_);
  }

  void interpolate(const Step& step, bool is_first_iteration) override {
    const Phase phase("interpolation");
    const Mesh& mesh = flow_.mesh;
    const State& state = flow_.state;
    const TimeLevels& u = state.velocity().values;
    if (is_first_iteration || state.velocity().decay.size() > 0) update_weights(step);  // a drag follows the iterate
    if (state.hydrostatic_jumps.size() == 0) {
      mesh.with_metrics([&](const auto& g) {
        kernels::interpolate_with_weights(g, mesh.layout.cells, u.next, state.pressure, weights_, standing_,
                                          state.flux.next);
      });
    } else {
      if (!stabiliser_) stabiliser_.emplace(mesh, flow_.boundaries);
      stabiliser_->interpolate(u.next, state.flux.next, [&](const auto& g, const Extents& part, const Vectors& result) {
        kernels::weigh_hydrostatic_differences<std::decay_t<decltype(g)>::kDim>(
            part, {state.pressure, state.hydrostatic_jumps}, weights_, standing_, result);
      });
    }
    // A short step that dropped all of w would need a pressure of the order of 1 / dt to do so.
    const double least_kept = 1 - step.dt / step.usual_dt;
    if (least_rate_ * step.dt >= 2 && least_kept <= 0) return;
    mesh.with_metrics([&](const auto& g) {
      kernels::relax_stabiliser(g, mesh.layout.cells, u, weights_, step.dt, least_kept, state.flux);
    });
  }

  Components<float> weights() const override { return weights_; }

  // The mean runs over the time in which the flow crosses the domain. It lags by a step, which the
  // part with tau outweighs only up to this gain. An impulse, as of the start, must not be remembered.
  void end_step(const Step& step, bool /*is_driven_in_time*/) override {
    if (step.after_jump > 0 || flow_.diagnostics.step == 1) return;
    const State& state = flow_.state;
    const double crossings = step.dt * crossing_rate_ * flow_.scales.cell / flow_.scales.length;
    const double gain = std::min(crossings, kStandingConvection / kMovingConvection);
    const double kept = (1 - gain) / std::max(crossings, 1.0);  // a step that outlasts the mean forgets it
    const double spared = kMovingConvection - kStandingConvection;
    halo_.write_and_exchange(standing_, [&](const Extents& cells) {
      flow_.mesh.with_metrics([&](const auto& g) {
        using Metrics = std::decay_t<decltype(g)>;
        const auto kernel = state.hydrostatic_jumps.size() > 0 ? kernels::follow_standing_pressure<true, Metrics>
                                                               : kernels::follow_standing_pressure<false, Metrics>;
        kernel(g, cells, state.flux.old, {real(spared * crossing_rate_), real(spared)}, weights_,
               {state.pressure, state.hydrostatic_jumps}, gain, kept, standing_);
      });
    });
    kernels::reflect_ghosts(flow_.boundaries.faces, 1, -1, standing_);
  }

 private:
  // The rates of a typical cell bound tau where the fluid is slow. The last term is for an inviscid fluid at rest.
  void update_weights(const Step& step) {
    const State& state = flow_.state;
    const TransportedField& u = state.velocity();
    const double cell = flow_.scales.cell;
    crossing_rate_ = std::max(flow_.diagnostics.mean_cfl_rate, u.scale / cell);
    least_rate_ = kMovingConvection * crossing_rate_ + 4 * flow_.mesh.dimensions * u.spec.diffusivity / (cell * cell) +
                  1e-6 / step.dt;
    halo_.write_and_exchange(weights_, [&](const Extents& cells) {
      flow_.mesh.with_metrics([&](const auto& g) {
        using Metrics = std::decay_t<decltype(g)>;
        const auto kernel = u.decay.size() > 0 ? kernels::stabiliser_weights<true, Metrics>
                                               : kernels::stabiliser_weights<false, Metrics>;
        kernel(g, cells, state.flux.old, {real(least_rate_), real(kMovingConvection)}, share_of_viscosity(state, 1),
               u.decay, weights_);
      });
    });
    kernels::reflect_ghosts(flow_.boundaries.faces, 1, 1, weights_);
  }

  Flow& flow_;
  Components<float> weights_;   // tau c, in each direction
  Components<float> standing_;  // mean[(tau_s - tau) c d2P]
  Halo halo_;
  std::optional<Stabiliser> stabiliser_;
  double crossing_rate_ = 0;  // of a typical cell, in this step
  double least_rate_ = 0;     // of all 1 / tau
};

}  // namespace

std::unique_ptr<FluxInterpolation> momentum_weighted_interpolation(Flow& flow) {
  return std::make_unique<MomentumWeighted>(flow);
}

}  // namespace skewflow
