// Which GPU each rank has taken.
#pragma once

#include <string>

#include "parallel/communicator.hpp"

namespace skewflow {

// All is empty on CPUs.
struct GpuUse {
  std::string lines;    // one for each rank
  std::string warning;  // if ranks share a GPU
  int sharers = 0;      // of this rank's
};

GpuUse find_gpu_use(const Communicator& ranks);  // collective

}  // namespace skewflow
