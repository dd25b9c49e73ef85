// The flow solver, as host code sees it. Kokkos must be running. Every call is collective.
#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "case/case.hpp"
#include "flow/results.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Keeps Kokkos running. Takes the --kokkos-* flags out of the arguments and gives each rank its own GPU.
// Create it after MPI has started.
class DeviceScope {
 public:
  DeviceScope(int& argc, char** argv);
  DeviceScope(const DeviceScope&) = delete;
  DeviceScope& operator=(const DeviceScope&) = delete;
  ~DeviceScope();
};

std::string backend_name();
std::string precision_name();  // of the fields: "double" or "single"
int thread_count();

struct Gpu {
  std::string name;
  int index = 0;         // among those that this process sees
  std::string identity;  // within its node, whichever those are
  double bytes = 0;
};
std::optional<Gpu> own_gpu();  // nothing on a CPU

// Peak bytes, over all ranks, that a run of `cells` cells needs where its kernels run; and beside a GPU, on the host.
double memory_needed(const Case& setup, int dimensions, double cells);
double host_memory_beside_gpu(int dimensions, double cells);

struct SolverParts;

class Solver {
 public:
  // Keeps references to `setup` and `grid`. Throws InputError for settings that cannot work on this grid.
  Solver(const Case& setup, const Grid& grid, const Communicator& ranks);
  ~Solver();

  // Starts at t = 0 from the case's `initial`; fields in `given` (u, v, w, T over the patches) replace its formulas.
  void start(const std::map<std::string, HostField>& given = {});

  // time.dt, or else the step that meets the CFL target.
  double preferred_dt() const;
  // One step of an unsteady run, to exactly this time; or, if it fails and dt is automatic, to an earlier one. Throws
  // DivergenceError, or InputError if a formula has no value, on all ranks. The state is then that before the step.
  void advance_to(double time);
  // One pseudo time step of a steady run. Its time counts steps. Throws DivergenceError on all ranks.
  void iterate();

  const Diagnostics& diagnostics() const;
  std::vector<Warning> warnings(bool at_end = true) const;  // the same on all ranks; not collective

  // u, v, w, p, T, x, y, z (cell centres), volume, vorticity_x, vorticity_y, vorticity_z, q_criterion,
  // eddy_viscosity, and the names in statistics_fields().
  HostField field(const std::string& name, const Slab& slab = {}) const;
  // u, v, w, p or T in a few cells; only these values leave the device. A ghost holds the neighbour across a join, or
  // at a boundary 2 (face value) - (cell value).
  std::vector<double> values_at(const std::string& name, const std::vector<PatchCell>& cells) const;
  // Volume flux through the faces of one direction, towards the higher index.
  HostField flux(int axis) const;
  // Time means of values and products: mean_u, mean_p, mean_T, mean_uu, mean_uv, mean_uT, mean_TT...
  // Empty before the averaging window opens.
  std::vector<std::string> statistics_fields() const;
  double statistics_duration() const;  // the time up to the present that they cover; not collective
  // Calls take() for each term of the budget of turbulent kinetic energy, if there is one yet. The fluctuations are
  // about the velocity that average() makes of its time mean, and take() returns the term averaged in the same way.
  void turbulence_budget(const std::function<std::array<HostField, 3>(std::array<HostField, 3>)>& average,
                         const std::function<HostField(const std::string& name, HostField term)>& take) const;

  std::vector<BoundaryLoad> boundary_loads() const;                 // in the order of Case::boundaries
  std::vector<double> scalar_flows(const std::string& name) const;  // likewise; as BoundaryLoad::heat_flow
  // These three list this rank's faces in the same order.
  std::vector<SurfaceFace> surface_faces(int boundary) const;  // not collective
  std::vector<SurfaceValue> surface(int boundary) const;
  // Nothing unless the boundary is in output.surfaces and averaging has begun.
  std::optional<std::vector<SurfaceMean>> surface_means(int boundary) const;

  // A restart needs these numbers and arrays; restore() takes the place of start().
  std::map<std::string, double> state_numbers() const;
  std::vector<StateField> state_fields() const;
  HostField state(const StateField& field) const;
  // `read` returns nothing for an array that was not stored, which is fine for those the stored run had no use for.
  void restore(const std::map<std::string, double>& numbers,
               const std::function<std::optional<HostField>(const StateField&)>& read);

  SolverParts& parts() const { return *parts_; }  // the device data, for code that includes Kokkos

 private:
  std::unique_ptr<SolverParts> parts_;
};

}  // namespace skewflow
