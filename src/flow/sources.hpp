// All terms of the transport equations beside convection, interior diffusion and pressure.
#pragma once

#include <optional>

#include "flow/results.hpp"
#include "flow/transport.hpp"

namespace skewflow {

struct Flow;

class Sources {
 public:
  explicit Sources(Flow& flow);

  void set_time(double time);  // of the user's force; collective

  // At the present iterate. `work` and the driving force are updated on the way.
  kernels::TransportTerms for_momentum(double dt);
  kernels::TransportTerms for_heat(double dt);

  const Scalars& eddy_viscosity(const TimeLevels& velocity);  // empty without a model

  Vectors lift;       // hydrostatic pressure jumps; empty without buoyancy
  EnergyBudget work;  // integrals over this rank, but for the uniform force's work
  Vec3 uniform_force{};

 private:
  void prepare_buoyancy(const Centres& centres);
  void prepare_eddy_model();
  double add_volume_forces(const Triple& direction);

  Flow& flow_;
  Vectors source_;
  Vectors rise_;
  Vectors force_;
  Vec3 even_force_{};  // the user's force, if it is the same everywhere
  bool force_is_set_ = false;
  std::optional<Centres> centres_;  // kept for a force that varies in time
  Scalars eddy_viscosity_, filter_width_squared_;
  Vectors gradients_;
  std::optional<Halo> eddy_halo_;
};

}  // namespace skewflow
