// A formula that reads the flow, or its derivatives, as a program for the cells.
#pragma once

#include "case/formula_program.hpp"
#include "flow/state.hpp"
#include "kernels/cell_formula.hpp"

namespace skewflow {

// The source of one component of a field.
struct ComponentSource {
  std::string component;
  Formula formula;
};

// Where in a step the cells take the time and the fields; see kernels::CellFormula.
struct StepPoint {
  double time = 0;  // of the old level
  double dt = 0;
  double weight = 0;
  Scalars weights{};
  bool uses_weights_of_scalars = false;  // a scalar with source_weights is taken at those
};

class FlowFormula {
 public:
  using Range = kernels::CellFormula::Result;
  enum { kHighest, kNegatedLowest, kLargest };

  // `centres` may be empty if no formula depends on space.
  static FlowFormula value(const ComponentSource& source, const State& state, const Components<double>& centres);
  // The same with the source's own component at zero, or 0 where that has no value.
  static FlowFormula at_rest(const ComponentSource& source, const State& state, const Components<double>& centres);
  // -d source / d component
  static FlowFormula decay(const ComponentSource& source, const State& state, const Components<double>& centres);
  // The same, or the slope of the secant from the component at zero where that is steeper. By it a sink that saturates
  // is implicit enough never to take more than there is.
  static FlowFormula safe_decay(const ComponentSource& source, const State& state, const Components<double>& centres);
  // (d a / d b) (d b / d a), where that is not small beside the product of the two decays; or else 0.
  static FlowFormula coupling(const ComponentSource& a, const ComponentSource& b, const State& state,
                              const Components<double>& centres);

  Pending<Range> evaluate(const Extents& cells, const StepPoint& point, const Scalars& results) const;
  // In a list of cells, in whose order the centres and the results are.
  void evaluate(const Array<int>& slots, const StepPoint& point, const Scalars& results) const;

 private:
  class Builder;
  FlowFormula(const Builder& builder, ProgramBuilder::Node result, const Components<double>& centres);
  kernels::CellFormula kernel(const StepPoint& point, const Scalars& results) const;

  Program program_;
  Components<double> centres_;
  std::vector<std::pair<const TransportedField*, int>> inputs_;
  std::vector<const TransportedField*> varied_;  // for a derivative
};

std::vector<ComponentSource> sources_of(const TermContext& context, const TransportedField& field);
Components<double> centres_for(const std::vector<ComponentSource>& sources, const Mesh& mesh);

// Throws InputError unless `largest` is finite.
void require_value(double largest, const Formula& formula, const TermContext& context);

}  // namespace skewflow
