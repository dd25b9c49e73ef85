#include "flow/readout/turbulence_budget.hpp"

#include <utility>

#include "flow/readout/statistics.hpp"
#include "kernels/copy.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

// In the order of kernels::BudgetTerm.
constexpr std::array kBudgetTerms{"production",
                                  "advection",
                                  "turbulent_transport",
                                  "pressure_transport",
                                  "viscous_diffusion",
                                  "dissipation",
                                  "subgrid",
                                  "forcing",
                                  "numerical",
                                  "sum",
                                  "change"};

// The end of a stiff step overwrites the state that its diffusion began from. This adds no force, and keeps a copy.
class KeepDiffusedPast final : public Term {
 public:
  KeepDiffusedPast(const TransportedField& velocity, const Vectors& copy) : velocity_(velocity), copy_(copy) {}

  void begin_step() override { kernels::assign_scaled(1.0, flattened(velocity_.diffused.past), flattened(copy_)); }
  void add(RightHandSide& /*rhs*/) override {}
  bool adds_to_source() const override { return false; }

 private:
  const TransportedField& velocity_;
  Vectors copy_;
};

std::vector<Array<int>> faces_shared_in_blocks(const Layout& layout) {
  std::vector<std::vector<int>> slots(layout.dimensions());
  layout.for_each_rim_cell([&](int patch, const Index3& cell, Side side) {
    if (side.high && cell[side.axis] + 1 < layout.topology.blocks[layout.patches[patch].block][side.axis])
      slots[side.axis].push_back(layout.slot(patch, beyond(cell, side)));
  });
  std::vector<Array<int>> on_device(slots.size());
  for (std::size_t m = 0; m < slots.size(); ++m) on_device[m] = to_device<int>("shared faces", slots[m]);
  return on_device;
}

}  // namespace

TurbulenceBudget::TurbulenceBudget(Flow& flow)
    : flow_(flow),
      force_(flow.mesh.vectors("budget force")),
      past_(flow.mesh.vectors("budget past")),
      flux_halo_(flow.mesh.layout, kFaceGhosts | kAlongNormal, flow.mesh.direct_mpi),
      shared_faces_(faces_shared_in_blocks(flow.mesh.layout)) {
  const int d = flow.mesh.dimensions;
  const auto columns = [&](int count) { return new_components<double>("budget sums", flow.mesh.layout.slots, count); };
  sums_.cells = columns(kernels::BudgetSums::kFirstComponent + d);
  sums_.diffused = columns(d);
  sums_.faces = columns(d * (d + 1));
  for (kernels::ForceSums* force : {&sums_.inertia, &sums_.pressure, &sums_.viscous, &sums_.forcing})
    force->columns = columns(d + 1);
  if (flow.state.eddy_viscosity.size() > 0) sums_.subgrid.columns = columns(d + 1);
  const Topology& topology = flow.mesh.layout.topology;
  if (topology.patches.size() > topology.blocks.size()) exchanged_ = flow.mesh.vectors("budget flux");
  const TransportedField& u = flow.state.velocity();
  if (u.boundaries->varies_in_time) given_ = new_components<double>("budget given", u.boundaries->given.extent(0), d);
  watch_steps();
}

void TurbulenceBudget::watch_steps() {
  TransportedField& u = flow_.state.velocity();
  u.terms.push_back(std::make_unique<KeepDiffusedPast>(u, past_));
}

// The sums, the work space, and what report() takes for a moment.
double TurbulenceBudget::bytes_per_cell(const Case& setup, int dimensions) {
  const double d = dimensions;
  return 8 * (kernels::BudgetSums::kFirstComponent + d + (d + (setup.physics.les ? 5 : 4)) * (d + 1) + d + 3 * d +
              2 * d + 2);
}

void TurbulenceBudget::add_step() {
  const double weight = time_in_window(flow_);
  if (weight == 0) return;
  const Phase phase("budget");
  duration_ += weight;
  const Mesh& mesh = flow_.mesh;
  const State& state = flow_.state;
  const TransportedField& u = state.velocity();
  const double pressure_level = flow_.boundaries.has_outflow ? 0 : integral(mesh, state.pressure) / mesh.volume;
  add_forces(weight);
  const Vectors& flux = midpoint_flux();
  mesh.with_metrics([&](const auto& g) {
    kernels::add_budget_sums(g, mesh.layout.cells, u.values, {u.diffused.next, past_, u.diffused.weight}, flux,
                             state.pressure, pressure_level, to_triple(flow_.transports[0]->right_hand_side().uniform),
                             flow_.diagnostics.dt, weight, sums_);
  });
  if (given_.size() > 0) kernels::add_weighted(flattened(u.boundaries->given), weight, flattened(given_));
}

// Two patches round the flux through a face that they share differently, and a checkpoint keeps the upper one's. So
// both take that here, or a restart would show in the last digits.
const Vectors& TurbulenceBudget::midpoint_flux() {
  const TimeLevels& flux = flow_.state.flux;
  const auto midpoint = [&](const Vectors& result) {
    kernels::update(0.5, flattened(flux.next), 0.5, flattened(flux.old), 0.0, flattened(result));
  };
  midpoint(force_);
  if (exchanged_.size() == 0) return force_;
  midpoint(exchanged_);
  flux_halo_.exchange(exchanged_);
  for (int m = 0; m < flow_.mesh.dimensions; ++m) {
    const kernels::Indexed faces{shared_faces_[m]};
    kernels::copy_indexed("shared fluxes", static_cast<int>(faces.slots.size()), 1, component(exchanged_, m).data(),
                          faces, component(force_, m).data(), faces);
  }
  return force_;
}

// The terms of the momentum equation are asked once more, each on its own.
void TurbulenceBudget::add_forces(double weight) {
  const Mesh& mesh = flow_.mesh;
  TransportedField& u = flow_.state.velocity();
  const Vectors integrators_past = std::exchange(u.diffused.past, past_);
  const auto add_to = [&](const kernels::ForceSums& sums) {
    with_dimensions(mesh.dimensions, [&](auto d) {
      kernels::add_force_sums<d.value>(mesh.layout.cells, u.values, force_, weight, sums);
    });
  };
  const RightHandSide empty{flow_.diagnostics.dt, force_, {}};

  mesh.with_metrics([&](const auto& g) {
    kernels::viscous_terms(g, mesh.layout.cells, flow_.boundaries.faces, u.values, u.diffused, real(u.spec.diffusivity),
                           weight, force_, component(sums_.cells, kernels::BudgetSums::kDissipation));
  });
  RightHandSide rhs = empty;
  u.boundaries->add_fluxes(flow_.state, u, rhs);
  add_to(sums_.viscous);

  for (const auto& term : u.terms) {
    if (!term->adds_to_source()) continue;
    kernels::assign_scaled(0.0, flattened(force_), flattened(force_));
    rhs = empty;
    term->add(rhs);
    const bool is_stress = rhs.work.viscous_dissipation[0] != 0;
    add_to(!is_stress ? sums_.forcing : sums_.subgrid.columns.size() > 0 ? sums_.subgrid : sums_.viscous);
  }
  u.diffused.past = integrators_past;
}

std::vector<std::pair<std::string, Components<double>>> TurbulenceBudget::sums_in_cells() const {
  return {{"budget_cells_", sums_.cells},
          {"budget_diffused_", sums_.diffused},
          {"budget_inertia_", sums_.inertia.columns},
          {"budget_pressure_", sums_.pressure.columns},
          {"budget_viscous_", sums_.viscous.columns},
          {"budget_forcing_", sums_.forcing.columns},
          {"budget_subgrid_", sums_.subgrid.columns}};
}

void TurbulenceBudget::save_or_load(Archive& archive) {
  archive.number("budget_duration", duration_);
  if (duration_ == 0) return;
  const auto lose = [this] { is_lost_ = true; };
  const auto list = [&](const std::string& prefix, const Components<double>& sums, int n, std::optional<int> axis) {
    archive.array(prefix + std::to_string(n), component(sums, n), axis);
    archive.arrays.back().stand_in = lose;
  };
  for (const auto& [prefix, sums] : sums_in_cells()) {
    for (int n = 0; n < static_cast<int>(sums.extent(1)); ++n) list(prefix, sums, n, {});
  }
  const int d = flow_.mesh.dimensions;
  for (int n = 0; n < d * (d + 1); ++n) list("budget_faces_", sums_.faces, n, n / (d + 1));
  if (!flow_.state.velocity().boundaries->varies_in_time) return;
  for (int boundary = 0; boundary < static_cast<int>(flow_.setup.boundaries.size()); ++boundary) {
    for (int a = 0; a < d; ++a)
      archive_on_boundary(archive, "budget_given_" + std::to_string(a), component(given_, a), flow_, boundary, lose);
  }
}

void TurbulenceBudget::resume(double duration_of_fields, std::vector<Warning>& warnings) {
  if (is_lost_ || duration_of_fields == 0) {
    duration_ = 0;
    for (const auto& named : sums_in_cells()) Kokkos::deep_copy(flattened(named.second), 0.0);
    for (const Components<double>& sums : {sums_.faces, given_}) Kokkos::deep_copy(flattened(sums), 0.0);
  }
  warn_if_shorter("the means of the budget", duration_, duration_of_fields, flow_, warnings);
}

// The boundaries' velocities, averaged as the cells beside them are. Where that average runs across a boundary, the
// mean is the same on it as in the cell.
Vectors TurbulenceBudget::mean_on_boundaries(const Vectors& mean, const Average& average) const {
  const Mesh& mesh = flow_.mesh;
  const FieldBoundaries& boundaries = *flow_.state.velocity().boundaries;
  const auto present = to_host(flattened(boundaries.given));
  const auto sums = to_host(flattened(given_));
  const auto in_cells = to_host(flattened(mean));
  const std::size_t count = mesh.boundary.sites.size();
  std::vector<double> values(present.size());
  for (int number = 0; number < 2 * mesh.dimensions; ++number) {
    const Side side = side_at(number);
    const auto is_on_side = [&](const BoundaryStencil& f) {
      return f.axis == side.axis && f.outward == side.outward();
    };
    if (!mesh.any_face(is_on_side)) continue;
    std::array<HostField, 3> beside;
    beside.fill(to_patches(mesh.layout, [](int) { return 0.0; }));
    // visit(place in `values`, place in `in_cells`, the entry of `beside`)
    const auto for_each_value = [&](const auto& visit) {
      for (std::size_t n = 0; n < count; ++n) {
        const BoundaryStencil& face = mesh.boundary.stencils[n];
        for (int a = 0; is_on_side(face) && a < mesh.dimensions; ++a) {
          PatchValues& patch = beside[a][mesh.layout.place_of(face.cell).first];
          visit(n + a * count, mesh.layout.at(face.cell, a),
                patch.values[patch.box.offset(mesh.boundary.sites[n].face.cell)]);
        }
      }
    };
    for_each_value([&](std::size_t n, std::size_t /*cell*/, double& value) {
      value = boundaries.varies_in_time ? sums(n) / duration_ : present(n);
    });
    beside = average(std::move(beside));
    const bool is_crossed = flow_.setup.statistics.value().average[side.axis];
    for_each_value(
        [&](std::size_t n, std::size_t cell, double value) { values[n] = is_crossed ? in_cells(cell) : value; });
  }
  Vectors given = boundaries.zero_values();
  upload(values, flattened(given));
  return given;
}

// With its ghosts.
Vectors TurbulenceBudget::mean_velocity(const Components<double>& sums, int first_column,
                                        const Average& average) const {
  const Mesh& mesh = flow_.mesh;
  std::array<HostField, 3> velocity;
  for (int a = 0; a < 3; ++a) {
    const auto column = to_host(component(sums, first_column + a % mesh.dimensions));
    velocity[a] = to_patches(mesh.layout, [&](int slot) { return a < mesh.dimensions ? column(slot) / duration_ : 0; });
  }
  velocity = average(std::move(velocity));
  Vectors mean = mesh.vectors("mean velocity");
  for (int a = 0; a < mesh.dimensions; ++a) from_patches(mesh.layout, velocity[a], component(mean, a));
  velocity = {};
  const Vectors given = mean_on_boundaries(mean, average);
  flow_.state.velocity().boundaries->fill_ghosts(mean, Joins::kStale, given);
  Kokkos::fence();
  return mean;
}

void TurbulenceBudget::report(const Average& average, const Take& take) const {
  if (duration_ == 0) return;
  const Mesh& mesh = flow_.mesh;
  const Extents& cells = mesh.layout.cells;
  const kernels::BoundaryFaces& faces = flow_.boundaries.faces;
  const Vectors mean = mean_velocity(sums_.cells, kernels::BudgetSums::kFirstComponent, average);
  const Vectors diffused = mean_velocity(sums_.diffused, 0, average);

  const Scalars energy = mesh.scalars("turbulent energy");
  kernels::turbulent_energy(cells, sums_, duration_, mean, energy);
  from_patches(mesh.layout, take("energy", to_patches(mesh.layout, to_host(energy))), energy);
  flow_.boundaries.pressure_halo.exchange(energy);
  kernels::reflect_ghosts(faces, 1, 1, as_components(energy));

  const Array<double> term = new_array<double>("budget term", mesh.layout.slots);
  for (int n = 0; n < static_cast<int>(kBudgetTerms.size()); ++n) {
    Kokkos::deep_copy(term, 0.0);
    mesh.with_metrics([&](const auto& g) {
      kernels::viscous_terms(g, cells, faces, {mean, mean}, {diffused, diffused},
                             real(flow_.state.velocity().spec.diffusivity), duration_, force_, term);
      kernels::budget_term(g, cells, sums_, duration_, mean, energy, static_cast<kernels::BudgetTerm>(n), term);
    });
    take(kBudgetTerms.at(n), to_patches(mesh.layout, to_host(term)));
  }
}

}  // namespace skewflow
