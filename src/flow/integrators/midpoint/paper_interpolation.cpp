// The interpolations of Yanaoka's paper, F = A u - k dt R (P - theta p^n), and the level p^n that they need.
#include <algorithm>

#include "flow/equations/stabiliser.hpp"
#include "flow/integrators/midpoint/interpolation.hpp"
#include "kernels/body_forces.hpp"
#include "kernels/mobility.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

constexpr double kDampingPerTurnover = 5;  // the automatic damping, in units of speed / length

class PaperInterpolation final : public FluxInterpolation {
 public:
  explicit PaperInterpolation(Flow& flow) : flow_(flow) {}

  void start() override;
  void save_or_load(Archive& archive) override;
  void resume(bool case_has_changed) override;
  void interpolate(const Step& step, bool is_first_iteration) override;
  void end_step(const Step& step, bool is_driven_in_time) override;

 private:
  void reserve();
  void take_present_jumps();
  double damping() const;

  Flow& flow_;
  Scalars level_;        // p^n
  Vectors level_jumps_;  // the hydrostatic jumps that belong to it
  std::optional<Stabiliser> stabiliser_;
};

void PaperInterpolation::reserve() {
  if (level_.size() > 0) return;
  level_ = flow_.mesh.scalars("level pressure");
  if (flow_.state.hydrostatic_jumps.size() > 0) level_jumps_ = flow_.mesh.vectors("level jumps");
}

void PaperInterpolation::start() {
  reserve();
  Kokkos::deep_copy(level_, flow_.state.pressure);
  flow_.boundaries.fill_level_pressure(level_);
  take_present_jumps();
}

void PaperInterpolation::take_present_jumps() {
  if (level_jumps_.size() == 0) return;
  Kokkos::deep_copy(level_jumps_, flow_.state.hydrostatic_jumps);
  kernels::close_jumps(flow_.boundaries.faces, level_jumps_, {}, true);
}

void PaperInterpolation::save_or_load(Archive& archive) {
  reserve();
  archive.array("p_level", level_, {}, flow_.state.pressure);
  for (int m = 0; m < static_cast<int>(level_jumps_.extent(1)); ++m)
    archive.array("jump_level_" + axis_name(m), component(level_jumps_, m), m,
                  component(flow_.state.hydrostatic_jumps, m));
}

void PaperInterpolation::resume(bool case_has_changed) {
  if (case_has_changed) take_present_jumps();
  flow_.boundaries.fill_level_pressure(level_);
}

double PaperInterpolation::damping() const {
  const TransportedField& u = flow_.state.velocity();
  const bool is_needed = !flow_.boundaries.only_symmetry_planes && u.spec.diffusivity > 0;
  return flow_.setup.scheme.damping.value_or(
      is_needed ? kDampingPerTurnover * (u.scale > 0 ? u.scale : u.range) / flow_.scales.length : 0);
}

void PaperInterpolation::interpolate(const Step& step, bool /*is_first_iteration*/) {
  const Phase phase("interpolation");
  const Mesh& mesh = flow_.mesh;
  const Extents& cells = mesh.layout.cells;
  const State& state = flow_.state;
  const TimeLevels& u = state.velocity().values;
  const Vectors& drag = state.velocity().decay;
  const Interpolation kind = flow_.setup.scheme.interpolation;
  const double theta = kind == Interpolation::kRhieChow ? 0.5 : std::max(0.5, 1 - damping() * step.dt);
  if (kind == Interpolation::kDirect || kind == Interpolation::kConservative) {
    flow_.interpolate_directly(u.next, state.flux.next);
  } else if (!step.is_stiff() && level_jumps_.size() == 0 && drag.size() == 0 &&
             !flow_.boundaries.outflows.has_pressure()) {
    mesh.with_metrics([&](const auto& g) {
      kernels::interpolate_weighted(g, cells, u.next, state.pressure, level_, theta, step.dt, state.flux.next);
    });
  } else {
    if (!stabiliser_) stabiliser_.emplace(mesh, flow_.boundaries);
    stabiliser_->interpolate(u.next, state.flux.next, [&](const auto& g, const Extents& part, const Vectors& result) {
      using Metrics = std::decay_t<decltype(g)>;
      const auto second_differences = level_jumps_.size() > 0 ? kernels::weigh_second_differences<true, Metrics>
                                                              : kernels::weigh_second_differences<false, Metrics>;
      second_differences(g, part, {state.pressure, state.hydrostatic_jumps}, {level_, level_jumps_}, theta, step.dt,
                         stiff_viscosity(state, step), result);
      if (drag.size() > 0) kernels::shorten_by_drag(g, part, drag, step.dt, {}, result);
    });
  }
  // A short step that dropped all of F - A u would need a pressure of the order of 1 / dt to do so.
  if (step.usual_dt <= step.dt || kind == Interpolation::kConservative) return;
  mesh.with_metrics(
      [&](const auto& g) { kernels::keep_stabiliser(g, cells, u.old, 1 - step.dt / step.usual_dt, state.flux); });
}

// The paper's p^{n+1} = P + (P - p^n) hands any mismatch on for ever, with alternating sign. Where the pressure can
// change abruptly, the second term is left out; the stabiliser is then still of second order.
void PaperInterpolation::end_step(const Step& step, bool is_driven_in_time) {
  const State& state = flow_.state;
  if (step.after_jump > 1) return;  // an impulse must not be remembered
  const bool is_abrupt = step.after_jump > 0 || (is_driven_in_time && damping() > 0);
  const double memory = is_abrupt ? 0 : 1 - step.stiffness[0];
  kernels::axpby(1 + memory, state.pressure, -memory, level_);
  flow_.boundaries.fill_level_pressure(level_, Joins::kValid);
  if (level_jumps_.size() > 0) {
    kernels::axpby(1 + memory, flattened(state.hydrostatic_jumps), -memory, flattened(level_jumps_));
    kernels::close_jumps(flow_.boundaries.faces, level_jumps_, {}, true);
  }
}

}  // namespace

std::unique_ptr<FluxInterpolation> interpolation_of_the_paper(Flow& flow) {
  return std::make_unique<PaperInterpolation>(flow);
}

}  // namespace skewflow
