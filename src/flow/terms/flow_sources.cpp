// The source of each scalar, and a physics.force that reads the velocity. They act in the cells, and are implicit in
// their own field.
#include "flow/terms/flow_formula.hpp"
#include "kernels/sources.hpp"
#include "kernels/steady.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

class FlowSource final : public Term {
 public:
  // `values` is work space.
  FlowSource(const TermContext& context, TransportedField& field, const Components<double>& centres, Scalars values)
      : context_(context),
        field_(field),
        sources_(sources_of(context, field)),
        weights_(field.source_weights),
        values_(std::move(values)) {
    for (int a = 0; field.is_velocity() && a < field.components(); ++a) {
      const auto is_pushed = [a](const BoundaryStencil& f) {
        return kernels::is_wall_without_pressure_slope(f) && std::abs(f.normal[a]) > 0.01;
      };
      if (reads_scalar(sources_[a].formula) && context.mesh.any_face(is_pushed)) has_unbalanced_walls_ = true;
    }
    const bool reads_itself = field.is_velocity() || sources_[0].formula.reads(sources_[0].component);
    if (reads_itself && field.decay.size() == 0)
      field.decay = new_components<Real>("decay", context.mesh.layout.slots, field.components());
    const auto decay = field.is_velocity() || context.setup.time.steady ? FlowFormula::decay : FlowFormula::safe_decay;
    for (const ComponentSource& source : sources_) {
      formulas_.push_back(FlowFormula::value(source, context.state, centres));
      if (reads_itself) decays_.push_back(decay(source, context.state, centres));
      for (const TransportedField& other : context.state.fields) {
        for (const ComponentSource& partner : sources_of(context, other)) {
          if (source.component < partner.component && source.formula.reads(partner.component) &&
              partner.formula.reads(source.component))
            couplings_.push_back(FlowFormula::coupling(source, partner, context.state, centres));
        }
      }
    }
  }

  // All of this is at the old level, which is a sound state where the first guess may not be.
  void begin_step() override {
    const StepPoint old_level{start_time_ = context_.now.time};
    const Pending<FlowFormula::Range> decays = update_decays(old_level);
    std::vector<Pending<FlowFormula::Range>> ranges;
    PendingMax acceleration;
    for (int a = 0; a < field_.components(); ++a) {
      ranges.push_back(formulas_[a].evaluate(cells(), old_level, values_));
      if (field_.is_velocity())
        acceleration +=
            kernels::largest_acceleration(cells(), values_, component(field_.decay, a), context_.scales.length);
    }
    Pending<FlowFormula::Range> couplings;
    for (const FlowFormula& coupling : couplings_) couplings += coupling.evaluate(cells(), old_level, values_);

    std::vector<double> most{acceleration[0],
                             decays[FlowFormula::kHighest],
                             decays[FlowFormula::kNegatedLowest],
                             couplings[FlowFormula::kHighest],
                             couplings[FlowFormula::kNegatedLowest],
                             decays.get(FlowFormula::Range::of_nothing())[FlowFormula::kNegatedLowest]};
    const std::size_t first_range = most.size();
    for (const auto& range : ranges) most.push_back(range[FlowFormula::kLargest]);
    context_.mesh.ranks.max(most.data(), most.size());
    for (int a = 0; a < field_.components(); ++a) require_value(most[first_range + a], sources_[a].formula, context_);
    acceleration_ = most[0];
    field_.largest_decay = most[1];
    frequency_ = std::max(most[2], std::sqrt(most[4]));
    exchange_rate_ = std::sqrt(most[3]);
    least_drag_ = field_.is_velocity() ? std::max(-most[5], 0.0) : 0;
    const double magnitude = field_.magnitude();
    source_rate_ = !field_.is_velocity() && !decays_.empty() && magnitude > 0 ? most[first_range] / magnitude : 0;

    // A steady run keeps this decay for the whole pseudo step.
    stage_ = Stage::kFirstIteration;
    if (weights_.size() > 0) {
      kernels::assign_scaled(0.0, weights_, weights_);
      kernels::add_constant(cells(), 0.5, weights_);
    }
    for (int a = 0; weights_.size() == 0 && a < static_cast<int>(decays_.size()); ++a)
      kernels::clamp_values(cells(), 0, HUGE_VAL, component(field_.decay, a));
  }

  void add(RightHandSide& rhs) override {
    // What one scalar loses, its partner gains only if both sources see the same state. So among partners each is taken
    // at its own point of the step, whichever source reads it.
    const bool has_partners = field_.spec.has_partners;
    const StepPoint point{start_time_, rhs.steering_time, 0.5, has_partners ? Scalars() : weights_, has_partners};
    if (weights_.size() > 0 && !decays_.empty() && stage_ != Stage::kEnded) follow_decay(point);
    for (int a = 0; a < field_.components(); ++a) {
      formulas_[a].evaluate(cells(), point, values_);
      const Pending<Totals<3>> totals = context_.mesh.with_metrics([&](const auto& g) {
        return kernels::add_cell_source(g, cells(), values_, field_.values, a, rhs.direction[a], rhs.sum());
      });
      rhs.work.forcing_work += totals.only<0>();
      rhs.work.drag_loss += totals.only<2>();
      rhs.force_along_direction += totals.only<1>();
    }
  }

  void end_step() override { stage_ = Stage::kEnded; }
  bool can_be_first() const override { return true; }

  void add_limits(Limits& limits) const override {
    limits.acceleration += acceleration_;
    limits.frequency += frequency_;
    limits.exchange_rate += exchange_rate_;
    limits.decay_rate += field_.largest_decay;
    limits.source_rate += source_rate_;
    limits.least_drag += least_drag_;
  }

  void add_warnings(std::vector<Warning>& warnings) const override {
    if (!has_unbalanced_walls_) return;
    warnings.push_back(
        {"mirrored walls",
         "physics.force reads both the velocity and a scalar, and a mirrored wall pressure cannot balance "
         "the weight of a scalar in such a force. If it has one, set scheme.wall_pressure to extrapolated"});
  }

  void save_or_load(Archive& archive) override {
    archive.number("source_acceleration:" + field_.spec.name, acceleration_);
    archive.number("source_frequency:" + field_.spec.name, frequency_);
    archive.number("source_exchange:" + field_.spec.name, exchange_rate_);
    archive.number("source_rate:" + field_.spec.name, source_rate_);
    archive.number("source_least_drag:" + field_.spec.name, least_drag_);
    archive.number("source_decay:" + field_.spec.name, field_.largest_decay);
  }

 private:
  enum class Stage { kFirstIteration, kIterating, kEnded };  // the statistics may ask for the term after its step

  const Extents& cells() const { return context_.mesh.layout.cells; }

  Pending<FlowFormula::Range> update_decays(const StepPoint& point) const {
    Pending<FlowFormula::Range> range;
    for (int a = 0; a < static_cast<int>(decays_.size()); ++a)
      range += decays_[a].evaluate(cells(), point, component(field_.decay, a));
    return range;
  }

  // Newton's method in each cell. The weights only rise within a step, so that they settle.
  void follow_decay(const StepPoint& point) {
    const bool is_first = std::exchange(stage_, Stage::kIterating) == Stage::kFirstIteration;
    if (!is_first || sources_vary_in_time())
      field_.largest_decay = std::max(
          field_.largest_decay, context_.mesh.ranks.max(update_decays(is_first ? StepPoint{point.time + point.dt / 2}
                                                                               : point)[FlowFormula::kHighest]));
    kernels::weigh_decay(cells(), point.dt, weights_, field_.decay);
    if (!is_first || field_.is_velocity() || !field_.resists_within(2 * point.dt)) return;
    kernels::hold_stiff_guess(cells(), weights_, field_.values);
    field_.fill_ghosts();
  }

  bool sources_vary_in_time() const {
    return std::any_of(sources_.begin(), sources_.end(),
                       [](const ComponentSource& s) { return s.formula.depends_on_time(); });
  }

  TermContext context_;
  TransportedField& field_;
  std::vector<ComponentSource> sources_;
  Scalars weights_, values_;
  std::vector<FlowFormula> formulas_, decays_, couplings_;
  bool has_unbalanced_walls_ = false;
  double acceleration_ = 0;
  double frequency_ = 0;
  double exchange_rate_ = 0;
  double source_rate_ = 0;
  double least_drag_ = 0;
  double start_time_ = 0;
  Stage stage_ = Stage::kEnded;
};

void add_flow_sources(const TermContext& context) {
  std::vector<TransportedField>& fields = context.state.fields;
  const auto has_source = [&](const TransportedField& field) {
    return field.is_velocity() ? reads_velocity(context.setup.physics.force) : !field.spec.source.is_zero();
  };
  if (std::none_of(fields.begin(), fields.end(), has_source)) return;
  std::vector<ComponentSource> all;
  for (const TransportedField& field : fields) {
    for (const ComponentSource& source : sources_of(context, field)) {
      if (has_source(field) || !source.formula.fields().empty()) all.push_back(source);
    }
  }
  const Components<double> centres = centres_for(all, context.mesh);
  const Scalars values = context.mesh.scalars("source values");
  for (TransportedField& field : fields) {
    if (!has_source(field)) continue;
    if (field.source_weights.size() == 0 && !context.setup.time.steady)
      field.source_weights = context.mesh.scalars("source weights");
    field.terms.push_back(std::make_unique<FlowSource>(context, field, centres, values));
  }
}

}  // namespace

TermKind flow_sources() {
  return {[](const Case& setup, int dimensions) {
            // A drag may need the multigrid of DarcyCorrection.
            double bytes = reads_velocity(setup.physics.force) ? 8.0 * (8 * dimensions + 20) : 0;
            for (const FieldSpec& field : transported_fields(setup, dimensions))
              bytes += field.source.is_zero() ? 0 : 24;
            return bytes > 0 ? bytes + 8 * (dimensions + 1) : 0;
          },
          add_flow_sources};
}

}  // namespace skewflow
