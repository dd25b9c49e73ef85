// Steady runs. They begin with cheap pseudo time steps under Anderson mixing, which is all that most closed flows need.
// If those stall or run away, Newton's method takes over.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "flow/integrators/anderson.hpp"
#include "flow/integrators/integrator.hpp"
#include "flow/integrators/steady/newton_krylov.hpp"
#include "flow/integrators/steady/stability.hpp"
#include "flow/monitor.hpp"
#include "flow/start/start.hpp"

namespace skewflow {
namespace {

// Each method must gain this much within so many steps.
constexpr double kMixingGain = 10;
constexpr int kMixingPatience = 30;
constexpr double kNewtonGain = 2;
constexpr int kNewtonPatience = 300;
constexpr int kMostCheapIterations = 25;  // of a Newton step; beyond them a factorised Jacobian pays
constexpr double kRunawaySpeed = 5;       // times the speed that the case led to expect

class Steady final : public Integrator {
 public:
  explicit Steady(Flow& flow) : flow_(flow), equations_(flow) {}

  void start() override {
    bound_scalars();
    if (!flow_.setup.initial.pressure) add_hydrostatic_pressure(flow_);
    flow_.projection->free_wide_operator();
    expect_speed();
  }

  void save_or_load(Archive& archive) override {
    archive.number("newton_dt", newton_dt_);
    archive.number("residual_to_beat", residual_to_beat_);
    archive.number("steps_without_gain", steps_without_gain_);
    archive.number("expected_speed", expected_speed_);
    archive.number("factorises", factorises_);
    archive.number("is_unstable", is_unstable_);
    // The mixing history is large, and of no use once the run has converged.
    if (newton_dt_ == 0 && !has_converged()) mixer().save_or_load(archive);
  }

  void resume(bool case_has_changed) override {
    if (flow_.diagnostics.has_stalled) steps_without_gain_ = 0;
    flow_.diagnostics.has_stalled = false;
    if (!case_has_changed) return;
    bound_scalars();
    expect_speed();
    mixer_.reset();
    newton_dt_ = residual_to_beat_ = steps_without_gain_ = 0;
    factorises_ = is_unstable_ = false;
    flow_.diagnostics.residual = std::max(1.0, flow_.setup.time.tolerance);
  }

  void advance(double /*time*/) override {
    Diagnostics& now = flow_.diagnostics;
    const Diagnostics before = now;
    equations_.pressure_iterations = 0;
    if (newton_dt_ == 0) take_mixed_step();
    if (newton_dt_ > 0) take_newton_step();
    now.time = static_cast<double>(++now.step);
    now.pressure_iterations = equations_.pressure_iterations;
    now.cfl = now.cfl_rate * now.dt;
    close_budget(flow_, before);
    if (has_converged()) flow_.end_terms();
    is_unstable_ = has_converged() && is_prone_to_rolls(flow_) && has_growing_mode(flow_, equations_);
  }

  void copy_pressure(const Scalars& result) const override { Kokkos::deep_copy(result, flow_.state.pressure); }

  void add_warnings(std::vector<Warning>& warnings, bool /*at_end*/) const override {
    if (!is_unstable_) return;
    warnings.push_back(
        {"unstable",
         "the steady state that was found is unstable: a small disturbance grows, so the real flow would "
         "leave it. Run in time to find the state that it goes to, and start from that with initial.from"});
  }

 private:
  bool has_converged() const {
    return flow_.diagnostics.step > 0 && flow_.diagnostics.residual < flow_.setup.time.tolerance;
  }

  // A steady scalar lies between its given values, unless it has a flux or a source too. So a start outside them is of
  // no use.
  void bound_scalars() {
    for (const TransportedField& field : flow_.state.fields) {
      const FieldBoundaries& given = *field.boundaries;
      const bool is_uniform = field.range <= 1e-12 * std::abs(field.mean);
      const bool is_fed = given.largest_flux > 0 || !field.spec.source.is_zero();
      if (field.is_velocity() || given.lowest > given.highest || (is_fed && !is_uniform)) continue;
      kernels::clamp_values(flow_.mesh.layout.cells, given.lowest, given.highest, component(field.values.next, 0));
      field.fill_ghosts();
    }
    measure(flow_);
    flow_.begin_terms();
    update_scales(flow_, true);
  }

  void expect_speed() { expected_speed_ = std::max(flow_.state.velocity().scale, flow_.state.velocity().range); }

  Anderson& mixer() { return mixer_ ? *mixer_ : mixer_.emplace(flow_); }

  std::vector<double> mixing_scales() const {
    const double speed = expected_speed_ > 0 ? expected_speed_ : 1;
    std::vector<double> scales;
    for (const TransportedField& field : flow_.state.fields)
      scales.push_back(field.is_velocity() ? speed : equations_.size_of(field));
    scales.push_back(speed * (speed + flow_.state.velocity().spec.diffusivity / flow_.scales.cell));
    return scales;
  }

  void end_step(double dt, int iterations) {
    flow_.balance_outflow();
    flow_.fill_ghosts();
    flow_.diagnostics.dt = dt;
    flow_.diagnostics.outer_iterations = iterations;
    measure(flow_);
  }

  bool has_stalled(double gain, int patience) {
    const double residual = flow_.diagnostics.residual;
    if (residual_to_beat_ > 0 && residual >= residual_to_beat_) return ++steps_without_gain_ >= patience;
    residual_to_beat_ = residual / gain;
    steps_without_gain_ = 0;
    return false;
  }

  void take_mixed_step() {
    Diagnostics& now = flow_.diagnostics;
    const double dt = flow_.setup.time.dt.value_or(equations_.automatic_dt());
    std::vector<double> means;
    for (const TransportedField& field : flow_.state.fields) means.push_back(field.mean);
    mixer().begin();
    now.residual = equations_.take_step(dt);
    if (now.residual >= flow_.setup.time.tolerance) mixer().mix(mixing_scales());
    end_step(dt, 1);

    const TransportedField& u = flow_.state.velocity();
    const bool runs_away =
        !std::isfinite(now.residual + now.kinetic_energy) || u.range > kRunawaySpeed * expected_speed_ + 1e-300;
    if (!runs_away && (now.residual < flow_.setup.time.tolerance || !has_stalled(kMixingGain, kMixingPatience))) return;
    if (runs_away) {
      mixer().undo();
      for (std::size_t n = 0; n < means.size(); ++n) flow_.state.fields[n].mean = means[n];
      end_step(dt, 1);
    }
    mixer_.reset();
    newton_dt_ = equations_.automatic_dt();
    residual_to_beat_ = steps_without_gain_ = 0;
  }

  void take_newton_step() {
    if (!newton_) newton_.emplace(flow_, equations_);
    const NewtonKrylov::Result result = newton_->take_step(newton_dt_, factorises_);
    factorises_ =
        factorises_ || (result.iterations > kMostCheapIterations && FactoredJacobian::is_affordable(flow_.mesh));
    flow_.diagnostics.residual = result.residual;
    end_step(std::exchange(newton_dt_, result.next_dt), result.iterations);
    flow_.diagnostics.has_stalled =
        has_stalled(kNewtonGain, kNewtonPatience) || newton_dt_ < 1e-12 * equations_.automatic_dt();
  }

  Flow& flow_;
  SteadyEquations equations_;
  std::optional<Anderson> mixer_;
  std::optional<NewtonKrylov> newton_;
  double newton_dt_ = 0;  // 0 while the mixing lasts
  double residual_to_beat_ = 0;
  int steps_without_gain_ = 0;
  double expected_speed_ = 0;
  bool factorises_ = false;
  bool is_unstable_ = false;
};

}  // namespace

std::unique_ptr<Integrator> steady_integrator(Flow& flow) { return std::make_unique<Steady>(flow); }

}  // namespace skewflow
