// A loop over independent pieces of host work, on the OpenMP threads.
#pragma once

#include <cstdint>
#include <exception>
#include <vector>

namespace skewflow {

// Calls work(0) ... work(count - 1). Passes on the exception of the first piece that threw.
template <class Work>
void in_parallel(std::int64_t count, const Work& work) {
  std::vector<std::exception_ptr> errors(count);
#ifdef _OPENMP
#pragma omp parallel for schedule(dynamic) if (count > 1)
#endif
  for (std::int64_t piece = 0; piece < count; ++piece) {
    try {
      work(piece);
    } catch (...) {
      errors[piece] = std::current_exception();
    }
  }
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

}  // namespace skewflow
