// The parts of a running simulation, and the operations that all integrators share.
#pragma once

#include <memory>
#include <optional>

#include "flow/equations/darcy_correction.hpp"
#include "flow/equations/projection.hpp"
#include "flow/equations/transport.hpp"
#include "flow/results.hpp"
#include "flow/scales.hpp"
#include "flow/state.hpp"

namespace skewflow {

struct Flow {
  Flow(const Case& settings, const Grid& grid, const Communicator& ranks);  // collective

  const Case& setup;
  Mesh mesh;
  Boundaries boundaries;
  Scales scales;
  std::unique_ptr<Projection> projection;
  State state;
  std::vector<std::unique_ptr<Transport>> transports;  // one for each field; see build_transports()
  Diagnostics diagnostics;
  std::optional<DarcyCorrection> darcy;  // where a force reads the velocity

  void build_terms();  // for fields that have none
  // Apart from the constructor, so that the start's projections do not add to the peak of memory.
  void build_transports();

  void begin_terms();  // so that their limits are known before the first step
  void end_terms();
  double formula_time() const { return setup.time.steady ? 0 : diagnostics.time; }  // a steady run's counts steps
  void set_boundary_time(double time);
  // Brings the terms' hydrostatic jumps, the outflows' pressure and the ghosts of `pressure` to this instant.
  void update_hydrostatics(const Instant& instant, const Scalars& pressure);
  void fill_ghosts(Joins joins = Joins::kStale);
  // F = A u
  void interpolate_directly(const Vectors& velocity, const Vectors& flux) const;
  // Spreads what the pressure solver left of the net flow rate over the outflows.
  void balance_outflow() const;

  // The default interpolation is the paper's, undamped, where no boundary makes a checkerboard stand.
  bool has_weak_stabiliser() const {
    return setup.scheme.interpolation == Interpolation::kMomentumWeighted && !boundaries.only_symmetry_planes;
  }

  // What the projection of a step of this length must know of a drag; null if that is weak.
  DarcyCorrection* stiff_drag(double dt);

  Limits limits_of(const TransportedField& field) const;
  Limits limits() const;  // of all terms, boundaries and diffusivities together
};

bool may_use_single_precision(const Case& setup);

}  // namespace skewflow
