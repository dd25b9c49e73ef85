// The public API: making a simulation, stepping it and changing it.
#include <fmt/format.h>

#include <cmath>
#include <stdexcept>
#include <utility>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "library/simulation_parts.hpp"
#include "library/steering.hpp"
#include "run/initial_fields.hpp"
#include "run/memory.hpp"
#include "run/step_size.hpp"
#include "run/stepping.hpp"

namespace skewflow {
namespace {

Communicator chosen_ranks(std::optional<int> communicator) {
  if (!Kokkos::is_initialized()) throw std::runtime_error("start Kokkos before creating a skewflow::Simulation");
  return communicator ? Communicator::of_handle(*communicator) : Communicator::world();
}

// If `make` throws on any rank, it does on all.
template <class Make>
auto made_together(const Communicator& ranks, const Make& make) {
  decltype(make()) made;
  ranks.together([&] { made = make(); });
  return made;
}

void require_agreement(const Communicator& ranks, const std::string& text, const char* what) {
  const auto hash = static_cast<double>(std::hash<std::string>()(text) >> 11U);
  std::array<double, 2> bounds{hash, -hash};
  ranks.max(bounds.data(), bounds.size());
  if (bounds[0] != -bounds[1])
    throw InputError(fmt::format("the ranks give different {}; all must give the same", what));
}

double value_of_constant(const Case& setup, const std::string& name) {
  const Constants all = constants_of(setup);
  if (all.count(name) > 0) return all.at(name);
  Words names;
  for (const auto& constant : all) names.push_back(constant.first);
  throw InputError(fmt::format("{}: the case has no constant {}.{} Under 'constants' it has {}", setup.file.string(),
                               in_quotes(name), suggestion(name, names), names.empty() ? "none" : joined(names)));
}

HostField on_patches(const Grid& grid, const std::string& name, const HostValues& values) {
  const std::vector<Patch>& patches = grid.patches();
  if (values.size() != patches.size()) {
    throw InputError(
        fmt::format("the new {} has {} arrays for {} patches", printable(name), values.size(), patches.size()));
  }
  HostField field;
  for (std::size_t p = 0; p < patches.size(); ++p) {
    if (static_cast<std::int64_t>(values[p].size()) != patches[p].cells.count()) {
      throw InputError(
          fmt::format("the new {} does not fit a patch of {} cells", printable(name), patches[p].cells.count()));
    }
    field.push_back({patches[p].cells, values[p]});
  }
  return field;
}

}  // namespace

Simulation::Parts::Parts(const std::function<CaseSource()>& find_source, std::optional<int> communicator)
    : ranks(chosen_ranks(communicator)),
      source(made_together(ranks, find_source)),
      setup(made_together(ranks, [&] { return source.read(); })),
      grid(setup, ranks, UnnamedFaces::kRefuse,
           [&](const GridSize& size) { require_memory_for_run(setup, size, ranks); }) {
  held->emplace(setup, grid, ranks).solver.start(initial_fields(setup, grid, ranks));
  // A View that is freed after Kokkos has ended aborts the program.
  Kokkos::push_finalize_hook([watched = std::weak_ptr(held)] {
    if (const auto alive = watched.lock()) alive->reset();
  });
}

Simulation::Parts::OnDevice& Simulation::Parts::device() const {
  if (std::optional<OnDevice>& data = *held; data) return *data;
  throw std::runtime_error("Kokkos has been finalized, and this skewflow::Simulation's fields went with it");
}

Simulation::Simulation(const std::filesystem::path& case_file, const std::vector<std::string>& settings,
                       std::optional<int> communicator)
    : Simulation(std::make_unique<Parts>([&] { return CaseSource::of_file(case_file, settings); }, communicator)) {}

Simulation Simulation::from_text(const std::string& yaml, const std::vector<std::string>& settings,
                                 std::optional<int> communicator) {
  return Simulation(std::make_unique<Parts>([&] { return CaseSource(yaml, settings, "<case>"); }, communicator));
}

Simulation::Simulation(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}
Simulation::Simulation(Simulation&&) noexcept = default;
Simulation& Simulation::operator=(Simulation&&) noexcept = default;
Simulation::~Simulation() = default;

bool Simulation::finished() const { return is_over(parts_->setup.time, parts_->flow().diagnostics); }
bool Simulation::gave_up() const { return has_given_up(parts_->setup.time, parts_->flow().diagnostics); }

bool Simulation::step_towards(double until) {
  if (std::isnan(until)) throw InputError("the time to step to is not a number");
  if (finished() || reached(time(), until)) return false;
  const Time& limits = parts_->setup.time;
  Solver& solver = parts_->solver();
  if (limits.steady || reached(until, limits.end)) {
    take_step(parts_->setup, solver);
  } else {
    next_time(parts_->setup, time(), solver.preferred_dt());  // throws if the step is too short to advance the time
    solver.advance_to(next_time(time(), until, solver.preferred_dt(), limits.dt.has_value()));
  }
  parts_->device().forget_copies();
  return true;
}

void Simulation::step() { step_towards(HUGE_VAL); }

std::int64_t Simulation::steps() const { return parts_->flow().diagnostics.step; }
double Simulation::time() const { return parts_->flow().diagnostics.time; }
double Simulation::kinetic_energy() const { return parts_->flow().diagnostics.kinetic_energy; }
double Simulation::residual() const { return parts_->flow().diagnostics.residual; }

std::vector<std::string> Simulation::warnings() const {
  std::vector<std::string> texts;
  for (const Warning& warning : parts_->solver().warnings()) texts.push_back(warning.text);
  return texts;
}

std::map<std::string, double> Simulation::constants() const { return constants_of(parts_->setup); }

void Simulation::set_constants(const std::map<std::string, double>& values) {
  Parts& parts = *parts_;
  Words names;
  std::string settings;
  for (const auto& [name, value] : values) {
    names.push_back(name);
    settings += fmt::format("{}={},", name, value);
  }
  require_agreement(parts.ranks, settings, "constants");

  Constants replaced = parts.replaced;
  bool has_changed = false;
  parts.ranks.together([&] {
    for (const auto& [name, value] : values) {
      const double before = replaced.count(name) > 0 ? replaced[name] : value_of_constant(parts.setup, name);
      if (std::isnan(value)) throw InputError(fmt::format("the new value of the constant {} is not a number", name));
      has_changed = has_changed || value != before;
      replaced[name] = value;
    }
  });
  if (has_changed) {
    const Case next = made_together(parts.ranks, [&] { return parts.source.read(replaced); });
    if (const std::string key = changed_structure(parts.setup, next); !key.empty()) {
      throw InputError(
          fmt::format("{}: a new value of {} would change {}, which is fixed during a run. Make a new "
                      "simulation with it",
                      parts.setup.file.string(), joined(names), key));
    }
    change_case(parts.solver().parts(), parts.setup, next);
    const auto has_same_points = [](const Sample& a, const Sample& b) { return a.points == b.points; };
    const std::vector<Sample>& wanted = next.output.probes;
    if (!std::equal(wanted.begin(), wanted.end(), parts.probed.begin(), parts.probed.end(), has_same_points))
      parts.probes.reset();
  }
  parts.replaced = replaced;
}

void Simulation::set_fields(const std::map<std::string, HostValues>& values) {
  Words names;
  for (const auto& entry : values) names.push_back(entry.first);
  require_agreement(parts_->ranks, joined(names), "names of fields");
  std::map<std::string, HostField> given;
  parts_->ranks.together([&] {
    for (const auto& [name, own] : values) given[name] = on_patches(parts_->grid, name, own);
  });
  change_fields(parts_->solver().parts(), given);
  parts_->device().forget_copies();
}

}  // namespace skewflow
