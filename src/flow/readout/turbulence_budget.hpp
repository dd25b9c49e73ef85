// statistics.budget: the sums over time from which the budget of turbulent kinetic energy follows. All calls are
// collective.
#pragma once

#include <array>
#include <functional>

#include "flow/flow.hpp"
#include "kernels/turbulence_budget.hpp"

namespace skewflow {

class TurbulenceBudget {
 public:
  using Average = std::function<std::array<HostField, 3>(std::array<HostField, 3>)>;
  using Take = std::function<HostField(const std::string& name, HostField term)>;

  explicit TurbulenceBudget(Flow& flow);
  static double bytes_per_cell(const Case& setup, int dimensions);

  // Adds the part of the last step that lies in the averaging window.
  void watch_steps();  // again, if the velocity's terms have been made anew
  void add_step();

  void save_or_load(Archive& archive);
  // After a restart, given the time that the means of the fields cover.
  void resume(double duration_of_fields, std::vector<Warning>& warnings);

  // As Solver::turbulence_budget().
  void report(const Average& average, const Take& take) const;

 private:
  void add_forces(double weight);
  const Vectors& midpoint_flux();
  Vectors mean_on_boundaries(const Vectors& mean, const Average& average) const;
  Vectors mean_velocity(const Components<double>& sums, int first_column, const Average& average) const;
  std::vector<std::pair<std::string, Components<double>>> sums_in_cells() const;

  Flow& flow_;
  kernels::BudgetSums sums_;
  Components<double> given_;  // the sums of the boundaries' velocities, if those vary in time
  Vectors force_;             // work space
  Vectors past_;              // of the velocity's DiffusedState, as the last step found it
  Vectors exchanged_;         // work space, if a block is cut into patches
  Halo flux_halo_;
  std::vector<Array<int>> shared_faces_;  // of each direction: high faces that the next patch of the block has too
  double duration_ = 0;
  bool is_lost_ = false;  // the checkpoint lacks an array
};

}  // namespace skewflow
