// The cost of a time step, in all and by kernel, through Kokkos Tools callbacks.
#include <sys/resource.h>

#include <algorithm>
#include <cstring>
#include <map>

#include "bench/measurements.hpp"
#include "bench/stopwatch.hpp"
#include "flow/solver.hpp"
#include "halo/halo.hpp"

namespace skewflow {
namespace {

namespace tools = Kokkos::Tools::Experimental;

constexpr int kWarmUpSteps = 2;
constexpr int kProfiledSteps = 4;

// Callbacks are plain functions, so their records are global.
struct Records {
  std::map<std::string, KernelCost> kernels;
  KernelCost* running = nullptr;
  double started = 0;
  double bytes_assigned = 0;
  double reductions = 0;
  double device_bytes = 0;
  double peak_device_bytes = 0;
} records;

void begin_kernel(const char* name, std::uint32_t /*device*/, std::uint64_t* /*id*/) {
  records.running = &records.kernels[name];
  records.running->calls += 1;
  records.running->bytes += bytes_moved - std::exchange(records.bytes_assigned, bytes_moved);
  records.started = seconds_now();
}

void end_kernel(std::uint64_t /*id*/) { records.running->seconds += seconds_now() - records.started; }

void begin_reduction(const char* name, std::uint32_t device, std::uint64_t* id) {
  records.reductions += 1;
  begin_kernel(name, device, id);
}

template <int Sign>
void count_memory(Kokkos_Profiling_SpaceHandle space, const char* /*label*/, const void* /*data*/,
                  std::uint64_t bytes) {
  if (std::strcmp(space.name, "Host") == 0) return;
  records.device_bytes += Sign * static_cast<double>(bytes);
  records.peak_device_bytes = std::max(records.peak_device_bytes, records.device_bytes);
}

// On a GPU the device's allocations; on a CPU all that the process has had resident.
double peak_bytes() {
  if (records.peak_device_bytes > 0) return records.peak_device_bytes;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024.0 * static_cast<double>(usage.ru_maxrss);
}

void step(Solver& solver) { solver.advance_to(solver.diagnostics().time + solver.preferred_dt()); }

void time_steps(Solver& solver, int steps, const Communicator& ranks, RunCost& run) {
  StepCost& cost = run.step;
  halo_traffic = {};
  device_waits = 0;
  bytes_moved = ranks.max(0.0);  // also lets the ranks start together
  const double start = seconds_now();
  for (int n = 0; n < steps; ++n) {
    step(solver);
    const Diagnostics& now = solver.diagnostics();
    run.viscous_loss += now.dt * now.budget.viscous_dissipation;
    run.numerical_loss += now.dt * now.budget.numerical_dissipation;
    cost.outer_iterations += now.outer_iterations / static_cast<double>(steps);
    cost.pressure_iterations += now.pressure_iterations / static_cast<double>(steps);
  }
  cost.seconds = ranks.max(seconds_now() - start) / steps;
  cost.bytes = ranks.sum(bytes_moved) / steps;
  cost.halo_exchanges = ranks.max(halo_traffic.exchanges) / steps;
  cost.halo_values = ranks.max(halo_traffic.values) / steps;
  cost.waits = ranks.max(device_waits) / steps;
  cost.fences = halo_traffic.gathers;
  for (const auto& [kind, count] : halo_traffic.between_ranks) {
    cost.fences += count;
    cost.messages += count * std::get<0>(kind);
    cost.message_bytes += count * std::get<1>(kind);
  }
  for (double* value : {&cost.fences, &cost.messages, &cost.message_bytes}) *value = ranks.max(*value) / steps;
}

// Fills records.kernels too.
StepCounts profile_steps(Solver& solver) {
  const tools::EventSet before = tools::get_callbacks();
  halo_traffic = {};
  records.kernels.clear();
  records.reductions = records.bytes_assigned = bytes_moved = device_waits = global_sums = 0;
  tools::set_begin_parallel_for_callback(begin_kernel);
  tools::set_end_parallel_for_callback(end_kernel);
  tools::set_begin_parallel_reduce_callback(begin_reduction);
  tools::set_end_parallel_reduce_callback(end_kernel);
  StepCounts counts;
  for (int n = 0; n < kProfiledSteps; ++n) {
    step(solver);
    counts.pressure_iterations += solver.diagnostics().pressure_iterations / static_cast<double>(kProfiledSteps);
  }
  tools::set_callbacks(before);

  counts.bytes = bytes_moved / kProfiledSteps;
  for (const auto& entry : records.kernels) counts.launches += entry.second.calls / kProfiledSteps;
  counts.waits = device_waits / kProfiledSteps;
  counts.global_sums = global_sums / kProfiledSteps;
  counts.gathers = halo_traffic.gathers / kProfiledSteps;
  counts.gathered_bytes = halo_traffic.gathered_bytes / std::max(halo_traffic.gathers, 1.0);
  for (const auto& [kind, count] : halo_traffic.between_ranks) {
    const auto& [messages, bytes, overlapped_bytes] = kind;
    counts.exchanges.push_back({count / kProfiledSteps, messages, bytes, overlapped_bytes});
  }
  return counts;
}

}  // namespace

RunCost measure_run(const Case& setup, int steps, const Communicator& ranks) {
  const tools::EventSet users_tool = tools::get_callbacks();
  records = {};
  tools::set_allocate_data_callback(count_memory<1>);
  tools::set_deallocate_data_callback(count_memory<-1>);
  const Grid grid(setup, ranks);
  Solver solver(setup, grid, ranks);
  solver.start();

  RunCost cost;
  cost.initial_energy = solver.diagnostics().kinetic_energy;
  for (int n = 0; n < kWarmUpSteps; ++n) step(solver);
  tools::set_callbacks(users_tool);
  time_steps(solver, steps, ranks, cost);
  cost.last = solver.diagnostics();
  cost.peak_bytes = ranks.sum(peak_bytes());
  cost.counts = profile_steps(solver);
  for (const auto& [name, total] : records.kernels) {
    cost.kernels.push_back({name, total.calls / kProfiledSteps, total.seconds / kProfiledSteps,
                            total.bytes * ranks.size() / kProfiledSteps});
  }
  std::sort(cost.kernels.begin(), cost.kernels.end(),
            [](const KernelCost& a, const KernelCost& b) { return a.seconds > b.seconds; });
  cost.step.launches = ranks.max(cost.counts.launches);
  cost.step.reductions = ranks.max(records.reductions) / kProfiledSteps;
  return cost;
}

StepCounts count_split_steps(const Case& setup, int steps) {
  const Grid grid(setup, Communicator::self());
  Solver solver(setup, grid, Communicator::looped());
  solver.start();
  for (int n = 0; n < kWarmUpSteps + steps; ++n) step(solver);
  return profile_steps(solver);
}

}  // namespace skewflow
