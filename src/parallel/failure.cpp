#include "parallel/failure.hpp"

#include <new>

#include "base/errors.hpp"

namespace skewflow {

Failure current_failure() {
  try {
    throw;
  } catch (const InputError& error) {
    return {ExitStatus::kBadInput, error.what()};
  } catch (const DivergenceError& error) {
    return {ExitStatus::kDiverged, error.what()};
  } catch (const WriteError& error) {
    return {ExitStatus::kWriteFailed, error.what()};
  } catch (const std::bad_alloc&) {
    return {ExitStatus::kBadInput, "out of memory; use fewer cells, or more ranks on more nodes"};
  } catch (const std::exception& error) {
    return {ExitStatus::kInternalError, error.what()};
  } catch (...) {
    return {ExitStatus::kInternalError, "unknown error"};
  }
}

void throw_failure(const Failure& failure) {
  switch (failure.status) {
    case ExitStatus::kBadInput:
      throw InputError(failure.message);
    case ExitStatus::kDiverged:
      throw DivergenceError(failure.message);
    case ExitStatus::kWriteFailed:
      throw WriteError(failure.message);
    default:
      throw std::runtime_error(failure.message);
  }
}

}  // namespace skewflow
