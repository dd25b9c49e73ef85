#include "parallel/mpi_scope.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <thread>

#ifdef SKEWFLOW_MPI
#include <mpi.h>
#endif

#include "base/errors.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {
namespace {

void print(const Failure& failure) {
  std::fflush(stdout);
  std::fprintf(stderr, "skewflow: %s\n", failure.message.c_str());
}

// How many copies the launcher says it started.
long launched_copies() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    if (const char* value = std::getenv(name)) return std::strtol(value, nullptr, 10);
  }
  return 1;
}

}  // namespace

#ifdef SKEWFLOW_MPI
namespace {

// Apart from the run's messages, some of which may be under way. Null unless an MpiScope started MPI.
MPI_Comm failures = MPI_COMM_NULL;

bool started_by_launcher() {
  const auto names = {"SKEWFLOW_START_MPI", "OMPI_COMM_WORLD_SIZE", "PMIX_RANK",   "PMI_RANK",      "PMI_SIZE",
                      "PALS_RANKID",        "MV2_COMM_WORLD_SIZE",  "ALPS_APP_PE", "FLUX_TASK_RANK"};
  return std::any_of(names.begin(), names.end(), [](const char* name) { return std::getenv(name) != nullptr; }) ||
         launched_copies() > 1;
}

template <class Condition>
bool happens_within(std::chrono::seconds patience, Condition happened) {
  const auto deadline = std::chrono::steady_clock::now() + patience;
  while (!happened()) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

// Each caller tells the ranks above it, so only the lowest one hears nothing.
bool is_lowest_caller(const Communicator& ranks) {
  for (int rank = ranks.rank() + 1; rank < ranks.size(); ++rank) {
    MPI_Request notice{};
    MPI_Isend(nullptr, 0, MPI_BYTE, rank, 0, failures, &notice);
    MPI_Request_free(&notice);  // NOLINT(clang-analyzer-optin.mpi.MPI-Checker): nobody receives it
  }
  return !happens_within(std::chrono::seconds(1), [&] {
    int heard = 0;
    MPI_Iprobe(MPI_ANY_SOURCE, 0, failures, &heard, MPI_STATUS_IGNORE);
    return heard != 0;
  });
}

}  // namespace

MpiScope::MpiScope(int& argc, char**& argv) {
  int started = 0;
  MPI_Initialized(&started);
  if (started != 0 || !started_by_launcher()) return;
  int provided = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  if (launched_copies() > 1 && Communicator::world().size() == 1) {
    MPI_Finalize();
    if (std::getenv("SLURM_STEP_NUM_TASKS") != nullptr) {
      throw InputError(
          "Slurm started several tasks, but MPI sees each alone, so all would write the same results; add --mpi=pmix "
          "or --mpi=pmi2 to srun, or use mpirun. For independent runs, unset SLURM_STEP_NUM_TASKS");
    }
    throw InputError("the launcher belongs to another MPI than skewflow was built with; use that library's mpirun");
  }
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
}

MpiScope::~MpiScope() {
  if (failures == MPI_COMM_NULL) return;
  std::fflush(stdout);  // A launcher may kill the rest as soon as one rank exits with an error.
  MPI_Comm_free(&failures);
  MPI_Finalize();
}

void MpiScope::report(const Failure& failure) const {
  if (failures == MPI_COMM_NULL) return print(failure);
  const Communicator ranks = Communicator::world();
  MPI_Request barrier{};
  MPI_Ibarrier(failures, &barrier);
  const auto all_arrived = [&] {
    int done = 0;
    MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    return done != 0;
  };
  bool shared_by_all = happens_within(std::chrono::seconds(3), all_arrived);
  if (!shared_by_all) {
    // The others wait for the lowest caller to end them.
    const std::chrono::seconds patience(is_lowest_caller(ranks) ? 0 : 20);
    shared_by_all = happens_within(patience, all_arrived);
  }
  if (ranks.is_root() || !shared_by_all) print(failure);
  if (!shared_by_all) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(failure.status));
}

#else

MpiScope::MpiScope(int& /*argc*/, char**& /*argv*/) {
  if (launched_copies() > 1) throw InputError("this skewflow was built without MPI; start it without a launcher");
}

MpiScope::~MpiScope() = default;

void MpiScope::report(const Failure& failure) const { print(failure); }

#endif

}  // namespace skewflow
