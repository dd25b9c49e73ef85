// The public API.
#include <stdexcept>

#include "flow/flow.hpp"
#include "flow/host_fields.hpp"
#include "flow/solver.hpp"
#include "run/initial_fields.hpp"
#include "run/step_size.hpp"
#include "skewflow/skewflow.hpp"

namespace skewflow {

struct Simulation::Parts {
  Parts(const std::filesystem::path& file, const std::vector<std::string>& settings)
      : setup(load_case(file, settings)), ranks(Communicator::world()), grid(setup, ranks), solver(setup, grid, ranks) {
    solver.start(initial_fields(setup, grid, ranks));
  }

  FieldView view(const Vectors& field, int component, int patch) const {
    if (component < 0 || component >= static_cast<int>(field.extent(1)))
      throw std::out_of_range("the case has no such field");
    const Extent& e = solver.flow().mesh.layout.cells.at(patch);
    Kokkos::fence();
    return FieldView(field.data() + solver.flow().mesh.layout.at(e.origin, component),
                     Kokkos::LayoutStride(e.size[0], e.stride[0], e.size[1], e.stride[1], e.size[2], e.stride[2]));
  }

  Case setup;
  Communicator ranks;
  Grid grid;
  Solver solver;
  Scalars volumes;
  Scalars pressure;  // empty until asked for after a step
};

Simulation::Simulation(const std::filesystem::path& case_file, const std::vector<std::string>& settings) {
  if (!Kokkos::is_initialized()) throw std::runtime_error("start Kokkos before creating a skewflow::Simulation");
  parts_ = std::make_unique<Parts>(case_file, settings);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::finished() const {
  const Time& limits = parts_->setup.time;
  if (limits.max_steps && steps() >= *limits.max_steps) return true;
  return limits.steady ? steps() > 0 && parts_->solver.diagnostics().residual < limits.tolerance
                       : reached(time(), limits.end);
}

void Simulation::step() {
  if (finished()) return;
  Solver& solver = parts_->solver;
  parts_->setup.time.steady ? solver.iterate()
                            : solver.advance_to(next_time(parts_->setup, time(), solver.preferred_dt()));
  parts_->pressure = {};
}

std::int64_t Simulation::steps() const { return parts_->solver.diagnostics().step; }
double Simulation::time() const { return parts_->solver.diagnostics().time; }
double Simulation::kinetic_energy() const { return parts_->solver.diagnostics().kinetic_energy; }
int Simulation::dimensions() const { return parts_->grid.dimensions(); }

std::vector<PatchInfo> Simulation::patches() const {
  std::vector<PatchInfo> result;
  for (const Patch& patch : parts_->grid.patches()) result.push_back({patch.block, patch.cells.lo});
  return result;
}

FieldView Simulation::velocity(int component, int patch) const {
  return parts_->view(parts_->solver.flow().velocity.next, component, patch);
}

FieldView Simulation::temperature(int patch) const {
  return parts_->view(parts_->solver.flow().temperature.next, 0, patch);
}

FieldView Simulation::pressure(int patch) {
  if (parts_->pressure.size() == 0) parts_->pressure = present_pressure(parts_->solver.flow(), true);
  return parts_->view(as_components(parts_->pressure), 0, patch);
}

FieldView Simulation::volume(int patch) {
  if (parts_->volumes.size() == 0) parts_->volumes = cell_volumes(parts_->solver.flow().mesh);
  return parts_->view(as_components(parts_->volumes), 0, patch);
}

}  // namespace skewflow
