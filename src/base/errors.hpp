// The failures that have an exit status of their own. A message names the place, the cause and the cure.
#pragma once

#include <stdexcept>

namespace skewflow {

// Bad input or usage: exit status 2.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// The solution blew up, or a steady run did not converge: exit status 3.
struct DivergenceError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// A file could not be written: exit status 4.
struct WriteError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace skewflow
