// The Solver's calls that hand fields to the host.
#include <algorithm>
#include <stdexcept>

#include "flow/solver_parts.hpp"
#include "kernels/boundary_fluxes.hpp"
#include "kernels/copy.hpp"
#include "kernels/derived_fields.hpp"
#include "kernels/poisson.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

// The pressure whose compact Laplacian is D A G of this one: the same force, without the modes that G cannot see.
void remove_checkerboard(SolverParts& parts, const Scalars& pressure) {
  Flow& flow = parts.flow;
  const Mesh& mesh = flow.mesh;
  if (!parts.filter) {
    parts.filter.emplace(CheckerboardFilter{mesh.vectors("pressure gradient"), mesh.vectors("gradient flux"),
                                            Halo(mesh.layout, kFaceGhosts, mesh.direct_mpi, mesh.dimensions)});
  }
  const Vectors gradient = parts.filter->gradient;
  const Vectors flux = parts.filter->flux;
  flow.boundaries.fill_pressure(pressure);
  mesh.with_metrics([&](const auto& g) { kernels::cell_gradient(g, mesh.layout.cells, pressure, gradient); });
  parts.filter->halo.exchange(gradient);
  kernels::reflect_ghosts(flow.boundaries.faces, -1, 1, gradient);
  flow.interpolate_directly(gradient, flux);
  kernels::subtract_outflow_pressure(flow.boundaries.faces, flow.boundaries.outflows.pressure, flux);
  Kokkos::deep_copy(pressure, 0.0);
  for (int round = 0; round < 2; ++round) flow.projection->project_faces({flux, gradient, pressure, 1}, {1e-6});
  if (!parts.surface_means) parts.filter.reset();
}

void tidy_pressure(SolverParts& parts, const Scalars& pressure, bool smooth) {
  Flow& flow = parts.flow;
  const Mesh& mesh = flow.mesh;
  Boundaries& boundaries = flow.boundaries;
  if (boundaries.any) flow.update_hydrostatics({flow.formula_time(), true}, pressure);
  if (smooth && flow.setup.scheme.interpolation == Interpolation::kConservative) remove_checkerboard(parts, pressure);
  if (!boundaries.has_outflow)
    kernels::add_constant(mesh.layout.cells, -integral(mesh, pressure) / mesh.volume, pressure);
  boundaries.fill_pressure(pressure);
  if (!boundaries.any) return;
  with_dimensions(mesh.dimensions, [&](auto d) {
    kernels::add_centripetal_pressure<d.value>(boundaries.faces, flow.state.velocity().values.next, pressure);
  });
  for (const auto& term : flow.state.velocity().terms) {
    if (const Hydrostatics* own = term->hydrostatics())
      kernels::add_wall_jumps(boundaries.faces, own->wall_jumps, pressure);
  }
}

Scalars derived_field(SolverParts& parts, int which) {
  Flow& flow = parts.flow;
  const Mesh& mesh = flow.mesh;
  const Vectors velocity = mesh.vectors("extrapolated velocity");
  Halo halo(mesh.layout, kFaceGhosts | kSecondLayer, mesh.direct_mpi, mesh.dimensions);
  const auto extrapolate = [&](const Vectors& field, const Vectors& result) {
    Kokkos::deep_copy(velocity, field);
    halo.exchange(velocity);
    kernels::extrapolate_ghosts(flow.boundaries.faces, velocity, result);
  };
  Vectors& positions = parts.positions;
  if (positions.size() == 0) {
    positions = to_device(mesh, Centres(mesh.grid, mesh.layout));
    extrapolate(positions, positions);
  }
  extrapolate(flow.state.velocity().values.next, velocity);
  with_dimensions(mesh.dimensions, [&](auto d) {
    kernels::derived_field<d.value>(mesh.layout.cells, positions, velocity, which, parts.readout_array());
  });
  Kokkos::fence();
  return parts.readout;
}

int position_in(const std::vector<std::string>& names, const std::string& name) {
  const auto found = std::find(names.begin(), names.end(), name);
  return found == names.end() ? -1 : static_cast<int>(found - names.begin());
}

Scalars with_wall_values(SolverParts& parts, const TransportedField& field, int a) {
  const Boundaries& shared = parts.flow.boundaries;
  const FieldBoundaries& own = *field.boundaries;
  if (shared.wall_law.samples.size() == 0 || own.largest_flux == 0 || field.spec.diffusivity == 0)
    return component(field.values.next, a);
  kernels::assign_scaled(1.0, component(field.values.next, a), parts.readout_array());
  kernels::model_wall_values(shared.faces, shared.wall_law, parts.flow.state.velocity().values.next, own.has_value,
                             own.given, field.spec.diffusivity, parts.readout);
  return parts.readout;
}

// Empty for a field that is zero: w in 2D, and the eddy viscosity without a model.
Scalars device_field(SolverParts& parts, const std::string& name) {
  for (const TransportedField& field : parts.flow.state.fields) {
    if (const int a = position_in(field.spec.components, name); a >= 0) return with_wall_values(parts, field, a);
    for (const auto& term : field.terms) {
      if (Scalars own = term->field(name); own.size() > 0) return own;
    }
  }
  if (name == "w" || name == "eddy_viscosity") return {};
  if (name == "p") return parts.present_pressure(true);
  if (name == "volume") return cell_volumes(parts.flow.mesh);
  if (const int which = position_in({"vorticity_x", "vorticity_y", "vorticity_z", "q_criterion"}, name); which >= 0)
    return derived_field(parts, which);
  Scalars mean = parts.means ? parts.means->find(name) : Scalars();
  if (mean.size() == 0) throw std::invalid_argument("the solver has no field '" + name + "'");
  if (name != "mean_p") return mean;
  Kokkos::deep_copy(parts.readout_array(), mean);
  tidy_pressure(parts, parts.readout, true);
  return parts.readout;
}

}  // namespace

const Scalars& SolverParts::readout_array() {
  if (readout.size() == 0) readout = flow.mesh.scalars("readout");
  return readout;
}

Scalars SolverParts::present_pressure(bool remove_checkerboard) {
  integrator->copy_pressure(readout_array());
  tidy_pressure(*this, readout, remove_checkerboard);
  return readout;
}

HostField Solver::field(const std::string& name, const Slab& slab) const {
  const Mesh& mesh = parts_->flow.mesh;
  if (const int a = position_in({"x", "y", "z"}, name); a >= 0) {
    const Centres centres(mesh.grid, mesh.layout);
    return to_patches(
        mesh.layout, [&](int slot) { return centres[slot][a]; }, {}, slab);
  }
  const Scalars field = device_field(*parts_, name);
  if (field.size() > 0) return to_patches(mesh.layout, to_host(field), {}, slab);
  return to_patches(
      mesh.layout, [](int) { return 0.0; }, {}, slab);
}

std::vector<double> Solver::values_at(const std::string& name, const std::vector<PatchCell>& cells) const {
  const Scalars field = device_field(*parts_, name);
  std::vector<double> values(cells.size());
  if (field.size() == 0 || cells.empty()) return values;
  if (parts_->picked.size() < cells.size()) {
    parts_->picked_slots = PinnedArray<int>("picked slots", cells.size());
    parts_->picked = PinnedArray<double>("picked values", cells.size());
  }
  for (std::size_t n = 0; n < cells.size(); ++n)
    parts_->picked_slots(n) = parts_->flow.mesh.layout.slot(cells[n].patch, cells[n].cell);
  kernels::pick_values(static_cast<int>(cells.size()), parts_->picked_slots.data(), field, parts_->picked.data());
  wait_for_device();
  std::copy_n(parts_->picked.data(), values.size(), values.begin());
  return values;
}

HostField Solver::flux(int axis) const {
  return to_patches(parts_->flow.mesh.layout, to_host(component(parts_->flow.state.flux.next, axis)), axis);
}

std::vector<std::string> Solver::statistics_fields() const {
  return parts_->means ? parts_->means->names() : std::vector<std::string>();
}

double Solver::statistics_duration() const { return parts_->means ? parts_->means->duration() : 0; }

void Solver::turbulence_budget(const TurbulenceBudget::Average& average, const TurbulenceBudget::Take& take) const {
  if (parts_->budget) parts_->budget->report(average, take);
}

}  // namespace skewflow
