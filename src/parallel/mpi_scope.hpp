// The start and the end of MPI.
#pragma once

#include "parallel/failure.hpp"

namespace skewflow {

// Keeps MPI running if a launcher (mpirun, srun...) started the process or SKEWFLOW_START_MPI is set. A plain start
// skips MPI, which takes time and needs a network. MPI that the caller started is left to the caller.
class MpiScope {
 public:
  // Throws InputError if a launcher started several copies that cannot reach each other.
  MpiScope(int& argc, char**& argv);
  MpiScope(const MpiScope&) = delete;
  MpiScope& operator=(const MpiScope&) = delete;
  ~MpiScope();

  // Prints a failure once, however many ranks call this. Returns if all of them do; otherwise the rest are waiting
  // for a message that will never come, and it ends them all with the failure's status.
  void report(const Failure& failure) const;
};

}  // namespace skewflow
