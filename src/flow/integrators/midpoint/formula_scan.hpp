// The case's formulas of time, sampled ahead of the run, so that a step never jumps over what drives the flow.
#pragma once

#include <vector>

#include "flow/flow.hpp"

namespace skewflow {

class FormulaScan {
 public:
  // How the roughest formula varies over a step.
  struct Roughness {
    double ratio = 0;  // the step is about this many times too long for it
    int formula = -1;
  };

  explicit FormulaScan(const Flow& flow);

  bool empty() const { return signals_.empty(); }
  const std::string& place(const Roughness& roughness) const { return signals_[roughness.formula].formula->place(); }

  // Collective, all four.
  // Learns how far each formula strays from its first value by then. Roughness is measured against that.
  void look_ahead(double time, double span);
  Roughness roughness(double time, double dt) const;
  bool is_discontinuous(const Roughness& roughness, double time, double dt) const;
  bool bounds_short_pulse(const Roughness& roughness, double time, double dt) const;  // of a jump in this step

  void save_or_load(Archive& archive);
  void forget();

 private:
  struct Sample {
    Vec3 point{};
    double phase = 0;  // each point is read at other times within a step
    double first_value = 0;
  };
  struct Signal {
    const Formula* formula;              // the case's own, whose constants may change between steps
    std::function<double()> flow_scale;  // in the formula's units; a variation far below it does not matter
    std::vector<Sample> samples;         // of this rank
    double excursion = 0;
  };
  struct Variation {
    double change = 0;     // from the start of the step
    double curvature = 0;  // the distance from the straight line between its ends
    double reversal = 0;   // total variation less the net change
    double excursion = 0;
  };

  void add(const Formula& formula, std::optional<int> boundary, std::function<double()> flow_scale);
  void add(const std::optional<Formula>& formula, std::optional<int> boundary, std::function<double()> flow_scale) {
    if (formula) add(*formula, boundary, std::move(flow_scale));
  }
  double phase() const;
  std::vector<Variation> scan(double time, double dt) const;

  const Flow& flow_;
  std::vector<Signal> signals_;
};

}  // namespace skewflow
