// What `skewflow bench` measures. Figures of a step are means over the steps measured.
#pragma once

#include <string>
#include <vector>

#include "case/case.hpp"
#include "flow/results.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

struct KernelCost {
  std::string name;
  double calls = 0;
  double seconds = 0;
  double bytes = 0;  // over all ranks
};

struct StepCost {
  double seconds = 0;
  double bytes = 0;  // over all ranks; the counts below are the largest of any rank
  double launches = 0;
  double waits = 0;   // of the host for the device
  double fences = 0;  // those that are for messages
  double reductions = 0;
  double halo_exchanges = 0;
  double halo_values = 0;
  double messages = 0;
  double message_bytes = 0;
  double outer_iterations = 0;
  double pressure_iterations = 0;
};

// Exchanges between ranks that are alike.
struct ExchangeCost {
  double count = 0;
  int messages = 0;
  double bytes = 0;
  double overlapped_bytes = 0;  // of the kernels that run meanwhile
};

// What the model of a GPU needs to know of a step.
struct StepCounts {
  double bytes = 0;
  double launches = 0;
  double waits = 0;
  double global_sums = 0;
  double gathers = 0;
  double gathered_bytes = 0;  // in each
  double pressure_iterations = 0;
  std::vector<ExchangeCost> exchanges;
};

struct RunCost {
  StepCost step;
  StepCounts counts;                // of the profiled steps
  std::vector<KernelCost> kernels;  // costliest first
  double peak_bytes = 0;            // over all ranks
  double initial_energy = 0;
  double viscous_loss = 0;  // of energy, over the timed steps
  double numerical_loss = 0;
  Diagnostics last;
};

// Times `steps` steps after two to warm up, then profiles a few more kernel by kernel.
RunCost measure_run(const Case& setup, int steps, const Communicator& ranks);

// The counts of those same steps for a rank among many: one whose periodic sides stand for borders with others.
StepCounts count_split_steps(const Case& setup, int steps);

// STREAM's a = b + s c on all ranks at once, counting 24 bytes an element.
double triad_bytes_per_second(const Communicator& ranks);

struct MatvecCost {
  double matrix_free_seconds = 0;
  double spmv_seconds = 0;
  double difference = 0;  // between their results, relative
};

// The Poisson operator in double precision on one rank. The grid is one periodic block, a multiple of 4 cells a side.
MatvecCost measure_matvec(const Case& setup);

std::string device_name();
std::string kokkos_version();

}  // namespace skewflow
