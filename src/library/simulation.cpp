// The public API.
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>

#include "flow/solver_parts.hpp"
#include "kernels/copy.hpp"
#include "run/initial_fields.hpp"
#include "run/stepping.hpp"
#include "skewflow/skewflow.hpp"

namespace skewflow {

struct Simulation::Parts {
  // All that holds Views.
  struct OnDevice {
    OnDevice(const Case& setup, const Grid& grid) : solver(setup, grid, Communicator::world()) {}

    Solver solver;
    Scalars volumes;
    Scalars pressure;                              // empty until asked for after a step
    std::map<const Real*, Array<double>> widened;  // likewise, in a build in single precision
  };

  Parts(const std::filesystem::path& file, const std::vector<std::string>& settings)
      : setup(load_case(file, settings)), grid(setup, Communicator::world()) {
    held->emplace(setup, grid).solver.start(initial_fields(setup, grid, Communicator::world()));
    // A View that is freed after Kokkos has ended aborts the program.
    Kokkos::push_finalize_hook([watched = std::weak_ptr(held)] {
      if (const auto alive = watched.lock()) alive->reset();
    });
  }

  OnDevice& device() const {
    if (std::optional<OnDevice>& data = *held; data) return *data;
    throw std::runtime_error("Kokkos has been finalized, and this skewflow::Simulation's fields went with it");
  }
  Flow& flow() const { return device().solver.parts().flow; }

  template <class Value>
  const double* in_double(const Array<Value>& values) const {
    if constexpr (std::is_same_v<Value, double>) {
      return values.data();
    } else {
      Array<double>& copy = device().widened[values.data()];
      if (copy.size() == 0) kernels::convert(values, copy = new_array<double>("widened field", values.size()));
      return copy.data();
    }
  }

  FieldView view(const Vectors& field, int component, int patch) const {
    if (component < 0 || component >= static_cast<int>(field.extent(1)))
      throw std::out_of_range("the case has no such field");
    const Layout& layout = flow().mesh.layout;
    const Extent& e = layout.cells.boxes().at(patch);
    const double* values = in_double(skewflow::component(field, component));
    Kokkos::fence();
    return FieldView(values + e.origin,
                     Kokkos::LayoutStride(e.size[0], e.stride[0], e.size[1], e.stride[1], e.size[2], e.stride[2]));
  }

  Case setup;
  Grid grid;
  std::shared_ptr<std::optional<OnDevice>> held = std::make_shared<std::optional<OnDevice>>();
};

Simulation::Simulation(const std::filesystem::path& case_file, const std::vector<std::string>& settings) {
  if (!Kokkos::is_initialized()) throw std::runtime_error("start Kokkos before creating a skewflow::Simulation");
  parts_ = std::make_unique<Parts>(case_file, settings);
}

Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::finished() const { return is_over(parts_->setup.time, parts_->flow().diagnostics); }

void Simulation::step() {
  if (finished()) return;
  take_step(parts_->setup, parts_->device().solver);
  parts_->device().pressure = {};
  parts_->device().widened.clear();
}

std::int64_t Simulation::steps() const { return parts_->flow().diagnostics.step; }
double Simulation::time() const { return parts_->flow().diagnostics.time; }
double Simulation::kinetic_energy() const { return parts_->flow().diagnostics.kinetic_energy; }
int Simulation::dimensions() const { return parts_->grid.dimensions(); }

std::vector<PatchInfo> Simulation::patches() const {
  std::vector<PatchInfo> result;
  for (const Patch& patch : parts_->grid.patches()) result.push_back({patch.block, patch.cells.lo});
  return result;
}

FieldView Simulation::velocity(int component, int patch) const {
  return parts_->view(parts_->flow().state.velocity().values.next, component, patch);
}

FieldView Simulation::temperature(int patch) const {
  const TransportedField* field = parts_->flow().state.find(kTemperature);
  return parts_->view(field != nullptr ? field->values.next : Vectors(), 0, patch);
}

FieldView Simulation::pressure(int patch) {
  Scalars& pressure = parts_->device().pressure;
  if (pressure.size() == 0) pressure = parts_->device().solver.parts().present_pressure(true);
  return parts_->view(as_components(pressure), 0, patch);
}

FieldView Simulation::volume(int patch) {
  Scalars& volumes = parts_->device().volumes;
  if (volumes.size() == 0) volumes = cell_volumes(parts_->flow().mesh);
  return parts_->view(as_components(volumes), 0, patch);
}

}  // namespace skewflow
