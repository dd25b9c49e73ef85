#include "flow/terms/flow_formula.hpp"

#include <fmt/format.h>

#include "base/errors.hpp"

namespace skewflow {

class FlowFormula::Builder : public ProgramBuilder {
 public:
  Builder(std::initializer_list<const Formula*> formulas, const State& state)
      : ProgramBuilder(kernels::kCellFields + kFormulaFields) {
    fields_["w"] = constant(0);  // unless the flow has it
    for (const TransportedField& field : state.fields) {
      for (int a = 0; a < field.components(); ++a) {
        const std::string& name = field.spec.components[a];
        if (std::none_of(formulas.begin(), formulas.end(), [&](const Formula* f) { return f->reads(name); })) continue;
        if (inputs.size() == kFormulaFields) {
          throw InputError(
              fmt::format("{}: together with a source that it feeds, it reads more than the limit of {} fields",
                          (*formulas.begin())->place(), kFormulaFields));
        }
        fields_[name] = input(kernels::kCellFields + static_cast<int>(inputs.size()));
        inputs.emplace_back(&field, a);
      }
    }
  }

  Node value(const Formula& f, const std::map<std::string, Node>& fields) {
    constexpr int kX = kernels::kCellCentre;
    return formula(f, {input(kX), input(kX + 1), input(kX + 2)}, input(kernels::kCellTime), fields);
  }
  Node value(const Formula& f) { return value(f, fields_); }

  Node at_rest(const ComponentSource& source) {
    std::map<std::string, Node> resting = fields_;
    resting[source.component] = constant(0);
    const Node result = value(source.formula, resting);
    return apply(Operation::kSelect, apply(Operation::kLess, magnitude(result), constant(HUGE_VAL)), result,
                 constant(0));
  }

  // The smaller of the two one-sided differences, so that neither a jump nor the end of a root's range counts.
  Node derivative(const ComponentSource& source, const std::string& name) {
    if (!source.formula.reads(name)) return constant(0);
    const Node step = step_for(source, name);
    const auto difference = [&](Node by) {
      std::map<std::string, Node> moved = fields_;
      moved[name] = add(moved[name], by);
      return apply(Operation::kDivide, subtract(value(source.formula, moved), value(source.formula)), by);
    };
    const Node forward = difference(step);
    const Node backward = difference(apply(Operation::kNegate, step));
    const Node forward_has_no_value = apply(Operation::kUnequal, forward, forward);
    const Node is_smaller = apply(Operation::kLess, magnitude(backward), magnitude(forward));
    return apply(Operation::kSelect, apply(Operation::kOr, is_smaller, forward_has_no_value), backward, forward);
  }

  // (S(0) - S(q)) / q, which fades where q is too small for that difference to have digits. 0 if S(0) has no value.
  Node secant_decay(const ComponentSource& source) {
    const Node q = fields_.at(source.component);
    const Node step = step_for(source, source.component);
    std::map<std::string, Node> resting = fields_;
    resting[source.component] = constant(0);
    const Node fall = subtract(value(source.formula, resting), value(source.formula));
    const Node slope = apply(Operation::kDivide, multiply(fall, q), add(multiply(q, q), multiply(step, step)));
    return apply(Operation::kSelect, apply(Operation::kLess, slope, constant(HUGE_VAL)), slope, constant(0));
  }

  Node magnitude(Node node) { return apply(Operation::kAbs, node); }

  std::vector<std::pair<const TransportedField*, int>> inputs;
  std::vector<const TransportedField*> varied;

 private:
  // A share of the value, and of the field's largest. A field that is still zero has only its source to give it units.
  Node step_for(const ComponentSource& source, const std::string& name) {
    const auto has_name = [&](const auto& in) { return in.first->spec.components[in.second] == name; };
    const auto found = std::find_if(inputs.begin(), inputs.end(), has_name);
    if (found == inputs.end()) return constant(1);  // w in a 2D flow
    if (std::find(varied.begin(), varied.end(), found->first) == varied.end()) varied.push_back(found->first);
    const auto place = std::find(varied.begin(), varied.end(), found->first) - varied.begin();
    const Node largest = input(kernels::kCellMagnitudes + static_cast<int>(place));
    const Node of_source = add(magnitude(value(source.formula)), constant(1e-100));
    const Node unit = apply(Operation::kSelect, apply(Operation::kLess, constant(1e-100), largest), largest, of_source);
    return add(multiply(constant(1e-7), magnitude(fields_.at(name))), multiply(constant(1e-9), unit));
  }

  std::map<std::string, Node> fields_;
};

FlowFormula::FlowFormula(const Builder& builder, ProgramBuilder::Node result, const Components<double>& centres)
    : program_(to_device<Instruction>("flow formula", builder.program(result))),
      centres_(centres),
      inputs_(builder.inputs),
      varied_(builder.varied) {}

FlowFormula FlowFormula::value(const ComponentSource& source, const State& state, const Components<double>& centres) {
  Builder b({&source.formula}, state);
  return {b, b.value(source.formula), centres};
}

FlowFormula FlowFormula::at_rest(const ComponentSource& source, const State& state, const Components<double>& centres) {
  Builder b({&source.formula}, state);
  return {b, b.at_rest(source), centres};
}

FlowFormula FlowFormula::decay(const ComponentSource& source, const State& state, const Components<double>& centres) {
  Builder b({&source.formula}, state);
  return {b, b.apply(Operation::kNegate, b.derivative(source, source.component)), centres};
}

FlowFormula FlowFormula::safe_decay(const ComponentSource& source, const State& state,
                                    const Components<double>& centres) {
  Builder b({&source.formula}, state);
  const ProgramBuilder::Node tangent = b.apply(Operation::kNegate, b.derivative(source, source.component));
  const ProgramBuilder::Node secant = b.secant_decay(source);
  const ProgramBuilder::Node is_steeper = b.apply(Operation::kAnd, b.apply(Operation::kLess, b.constant(0), secant),
                                                  b.apply(Operation::kLess, tangent, secant));
  return {b, b.apply(Operation::kSelect, is_steeper, secant, tangent), centres};
}

FlowFormula FlowFormula::coupling(const ComponentSource& a, const ComponentSource& b, const State& state,
                                  const Components<double>& centres) {
  Builder p({&a.formula, &b.formula}, state);
  const ProgramBuilder::Node across = p.multiply(p.derivative(a, b.component), p.derivative(b, a.component));
  const ProgramBuilder::Node own = p.multiply(p.derivative(a, a.component), p.derivative(b, b.component));
  const ProgramBuilder::Node matters =
      p.apply(Operation::kLess, p.multiply(p.constant(0.25), own), p.magnitude(across));
  return {p, p.apply(Operation::kSelect, matters, across, p.constant(0)), centres};
}

kernels::CellFormula FlowFormula::kernel(const StepPoint& point, const Scalars& results) const {
  kernels::CellFormula formula{program_,     centres_,      0,      {}, {}, point.time, point.dt,
                               point.weight, point.weights, results};
  for (const auto& [field, a] : inputs_) {
    const TimeLevels& levels = field->values;
    const bool has_own = point.uses_weights_of_scalars && !field->is_velocity() && field->source_weights.size() > 0;
    formula.own_weights[formula.field_count] = has_own ? field->source_weights.data() : nullptr;
    formula.old[formula.field_count] = component(point.weight == 1 ? levels.next : levels.old, a).data();
    formula.next[formula.field_count++] = component(levels.next, a).data();
  }
  for (std::size_t n = 0; n < varied_.size(); ++n) formula.magnitudes[n] = varied_[n]->magnitude();
  return formula;
}

Pending<FlowFormula::Range> FlowFormula::evaluate(const Extents& cells, const StepPoint& point,
                                                  const Scalars& results) const {
  return kernels::evaluate_in_cells(cells, kernel(point, results));
}

void FlowFormula::evaluate(const Array<int>& slots, const StepPoint& point, const Scalars& results) const {
  kernels::evaluate_in_listed_cells(slots, kernel(point, results));
}

std::vector<ComponentSource> sources_of(const TermContext& context, const TransportedField& field) {
  std::vector<ComponentSource> sources;
  sources.reserve(field.components());
  for (int a = 0; a < field.components(); ++a)
    sources.push_back(
        {field.spec.components[a], field.is_velocity() ? context.setup.physics.force[a] : field.spec.source});
  return sources;
}

Components<double> centres_for(const std::vector<ComponentSource>& sources, const Mesh& mesh) {
  const auto needs_them = [](const ComponentSource& source) { return source.formula.depends_on_space(); };
  if (std::none_of(sources.begin(), sources.end(), needs_them)) return {};
  return to_device<double>(mesh, Centres(mesh.grid, mesh.layout));
}

void require_value(double largest, const Formula& formula, const TermContext& context) {
  if (std::isfinite(largest)) return;
  throw InputError(
      fmt::format("{}: the formula has no value in some cell at {} {:g}. Look for a division by zero, or a root or "
                  "logarithm of a field that has turned negative; max(field, 0) guards against that",
                  formula.place(), context.setup.time.steady ? "step" : "t =", context.now.time));
}

}  // namespace skewflow
