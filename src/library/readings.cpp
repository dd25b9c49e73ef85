// The public API: reading the grid, the fields, the loads and the probes.
#include <fmt/format.h>

#include <stdexcept>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "kernels/copy.hpp"
#include "library/simulation_parts.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

template <class Value>
Array<Value> copy_of(const Scalars& values) {
  Array<Value> copy = new_array<Value>("copy of a field", values.size());
  if constexpr (std::is_same_v<Value, Real>) {
    Kokkos::deep_copy(copy, values);
  } else {
    kernels::convert(values, copy);
  }
  return copy;
}

template <class Value>
const double* in_double(const Array<Value>& values, std::map<const Real*, Array<double>>& widened) {
  if constexpr (std::is_same_v<Value, double>) {
    return values.data();
  } else {
    Array<double>& copy = widened[values.data()];
    if (copy.size() == 0) copy = copy_of<double>(values);
    return copy.data();
  }
}

FieldView view_of_cells(const double* values, const Extent& e) {
  Kokkos::fence();
  return FieldView(values + e.origin,
                   Kokkos::LayoutStride(e.size[0], e.stride[0], e.size[1], e.stride[1], e.size[2], e.stride[2]));
}

HostField field_on_host(const Solver& solver, const std::string& name) {
  try {
    return solver.field(name);
  } catch (const std::invalid_argument&) {
    Words names = solver.parts().flow.state.component_names();
    names.insert(names.end(), {"p", "x", "y", "z", "volume", "vorticity_x", "vorticity_y", "vorticity_z", "q_criterion",
                               "eddy_viscosity"});
    for (const std::string& mean : solver.statistics_fields()) names.push_back(mean);
    throw InputError(
        fmt::format("no field {}.{} There are {}", in_quotes(name), suggestion(name, names), joined(names)));
  }
}

// What the solver holds does not leave the device. Derived fields pass through the host.
Array<double> copy_on_device(const Solver& solver, const std::string& name) {
  SolverParts& parts = solver.parts();
  if (name == "p") return copy_of<double>(parts.present_pressure(true));
  for (const TransportedField& field : parts.flow.state.fields) {
    for (int a = 0; a < field.components(); ++a) {
      if (field.spec.components[a] == name) return copy_of<double>(component(field.values.next, a));
    }
  }
  const Layout& layout = parts.flow.mesh.layout;
  Array<double> copy = new_array<double>("copy of a field", layout.slots);
  from_patches(layout, field_on_host(solver, name), copy);
  return copy;
}

}  // namespace

FieldView Simulation::Parts::view(const Vectors& field, int component, int patch) const {
  if (component < 0 || component >= static_cast<int>(field.extent(1)))
    throw std::out_of_range("the case has no such field");
  const Extent& cells = flow().mesh.layout.cells.boxes().at(patch);
  return view_of_cells(in_double(skewflow::component(field, component), device().widened), cells);
}

int Simulation::dimensions() const { return parts_->grid.dimensions(); }
std::vector<std::array<int, 3>> Simulation::blocks() const { return parts_->grid.topology().blocks; }

std::vector<PatchInfo> Simulation::patches() const {
  std::vector<PatchInfo> result;
  for (const Patch& patch : parts_->grid.patches())
    result.push_back({patch.block, patch.cells.lo, patch.cells.sizes()});
  return result;
}

FieldView Simulation::velocity(int component, int patch) const {
  return parts_->view(parts_->flow().state.velocity().values.next, component, patch);
}

FieldView Simulation::temperature(int patch) const {
  const TransportedField* field = parts_->flow().state.find(kTemperature);
  return parts_->view(field != nullptr ? field->values.next : Vectors(), 0, patch);
}

// A copy, since reading the loads or another field overwrites the solver's.
FieldView Simulation::pressure(int patch) {
  Scalars& pressure = parts_->device().pressure;
  if (pressure.size() == 0) pressure = copy_of<Real>(parts_->solver().parts().present_pressure(true));
  return parts_->view(as_components(pressure), 0, patch);
}

FieldView Simulation::volume(int patch) {
  Scalars& volumes = parts_->device().volumes;
  if (volumes.size() == 0) volumes = cell_volumes(parts_->flow().mesh);
  return parts_->view(as_components(volumes), 0, patch);
}

std::vector<double> Simulation::field(const std::string& name, int block) {
  const Topology& topology = parts_->grid.topology();
  const int count = static_cast<int>(topology.blocks.size());
  if (block < 0 || block >= count)
    throw std::out_of_range(fmt::format("no block {}: those of this grid count from 0 to {}", block, count - 1));
  const HostValues own = local_field(name);
  std::vector<double> pieces;
  for (std::size_t p = 0; p < own.size(); ++p) {
    if (parts_->grid.patches()[p].block == block) pieces.insert(pieces.end(), own[p].begin(), own[p].end());
  }
  pieces = gather_values(pieces, parts_->ranks);  // in the order of the topology's patches

  const Box whole{{}, topology.blocks[block]};
  std::vector<double> values(whole.count());
  auto next = pieces.begin();
  for (const Patch& patch : topology.patches) {
    if (patch.block == block)
      for_each_index(patch.cells, [&](const Index3& cell) { values[whole.offset(cell)] = *next++; });
  }
  return values;
}

HostValues Simulation::local_field(const std::string& name) {
  HostValues values;
  for (PatchValues& patch : field_on_host(parts_->solver(), name)) values.push_back(std::move(patch.values));
  return values;
}

FieldCopy Simulation::device_field(const std::string& name) {
  const auto values = std::make_shared<const Array<double>>(copy_on_device(parts_->solver(), name));
  FieldCopy copy{values, {}};
  for (const Extent& cells : parts_->flow().mesh.layout.cells.boxes())
    copy.patches.push_back(view_of_cells(values->data(), cells));
  return copy;
}

std::map<std::string, BoundaryTotals> Simulation::loads() {
  std::map<std::string, BoundaryTotals> all;
  auto boundary = parts_->setup.boundaries.begin();
  for (const BoundaryLoad& load : parts_->solver().boundary_loads())
    all[boundary++->name] = {load.area, load.force, load.moment, load.flow_rate, load.heat_flow};
  return all;
}

std::map<std::string, std::map<std::string, std::vector<double>>> Simulation::probes() {
  Parts& parts = *parts_;
  if (!parts.probes) parts.probed = parts.setup.output.probes;
  const PointSets& sets = parts.probes ? *parts.probes : parts.probes.emplace(parts.probed, parts.grid, parts.ranks);
  const RunView run{parts.setup, parts.grid, parts.solver(), parts.ranks};
  const Words columns = split(PointSets::header(run), ',');
  const std::vector<std::vector<Row>> tables = sets.rows(run);
  std::map<std::string, std::map<std::string, std::vector<double>>> all;
  for (std::size_t set = 0; set < tables.size(); ++set) {
    for (const Row& row : tables[set]) {
      for (std::size_t n = 0; n < columns.size(); ++n) all[parts.probed[set].name][columns[n]].push_back(row[n]);
    }
  }
  return all;
}

}  // namespace skewflow
