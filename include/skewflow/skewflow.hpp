// skewflow as a library: load a case, step it, read its fields and loads, and change its constants and fields.
#pragma once

#include <Kokkos_Core.hpp>
#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace skewflow {

// Cell values (i, j, k) of one patch, in device memory. Those that a Simulation returns directly are valid until its
// next step() or set_fields().
using FieldView = Kokkos::View<const double***, Kokkos::LayoutStride, Kokkos::MemoryUnmanaged>;

// A copy of a field, whose views are valid as long as `memory` is held. Let go of it before Kokkos::finalize().
struct FieldCopy {
  std::shared_ptr<const void> memory;
  std::vector<FieldView> patches;
};

// Cell values on the host: a list for each patch of this rank, with i running fastest.
using HostValues = std::vector<std::vector<double>>;

// A box of cells that this rank holds. On one rank, each block of the grid is one patch.
struct PatchInfo {
  int block = 0;               // from 0
  std::array<int, 3> first{};  // the patch's first cell, in its block
  std::array<int, 3> cells{};
};

// Sums over a boundary, as in its table in a result folder.
struct BoundaryTotals {
  double area = 0;
  std::array<double, 3> force{};   // of the fluid on the boundary
  std::array<double, 3> moment{};  // about output.moment_centre
  double flow_rate = 0;            // out of the domain
  double heat_flow = 0;            // into the fluid
};

// Kokkos must be running while a Simulation is used; Kokkos::finalize() frees its fields. If MPI is initialised, all
// ranks share the grid and every call but the const ones is collective. Nothing is written to disk. Bad input and
// divergence throw std::runtime_error; a component, block or patch that does not exist throws std::out_of_range.
class Simulation {
 public:
  // `settings` are "key.path=value", as for `skewflow run --set`. A `communicator`, from MPI_Comm_c2f(), takes the
  // place of all ranks; it must outlive the simulation.
  explicit Simulation(const std::filesystem::path& case_file, const std::vector<std::string>& settings = {},
                      std::optional<int> communicator = {});
  // From the text of a case. Its paths count from the present folder.
  static Simulation from_text(const std::string& yaml, const std::vector<std::string>& settings = {},
                              std::optional<int> communicator = {});
  Simulation(Simulation&&) noexcept;
  Simulation& operator=(Simulation&&) noexcept;
  ~Simulation();

  // At the case's end time or step limit, or converged if it is steady.
  bool finished() const;
  // Steady, finished, and not converged.
  bool gave_up() const;
  // Takes a step and returns true, unless it is finished or has reached `until`. Steps are fitted to end there.
  bool step_towards(double until);
  void step();  // does nothing once finished

  std::int64_t steps() const;
  double time() const;
  double kinetic_energy() const;  // the volume mean
  double residual() const;        // of a steady run
  std::vector<std::string> warnings() const;

  int dimensions() const;
  std::vector<std::array<int, 3>> blocks() const;  // the cells of each
  std::vector<PatchInfo> patches() const;
  FieldView velocity(int component, int patch = 0) const;
  FieldView temperature(int patch = 0) const;
  FieldView pressure(int patch = 0);
  FieldView volume(int patch = 0);

  // Copies, by a field's name: u, v, w, p, T, x, y, z, volume, vorticity_z and the others of docs/python.md.
  std::vector<double> field(const std::string& name, int block = 0);  // the whole block on every rank, i fastest
  HostValues local_field(const std::string& name);
  FieldCopy device_field(const std::string& name);

  std::map<std::string, BoundaryTotals> loads();
  // For each of output.probes its columns x, y, z, u, v, w, p..., with an entry for each point.
  std::map<std::string, std::map<std::string, std::vector<double>>> probes();

  std::map<std::string, double> constants() const;
  // Boundaries reach their new values at the end of the next step; all else has them throughout it. Throws, and
  // changes nothing, if the grid or the scheme would change or the case would be invalid.
  void set_constants(const std::map<std::string, double>& values);
  // Replaces some of u, v, w and the scalars. The velocity is then made free of divergence.
  void set_fields(const std::map<std::string, HostValues>& values);

 private:
  struct Parts;
  explicit Simulation(std::unique_ptr<Parts> parts);
  std::unique_ptr<Parts> parts_;
};

}  // namespace skewflow
