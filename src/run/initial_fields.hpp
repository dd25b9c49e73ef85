// initial.from: another run's velocity and temperature, interpolated to this grid.
#pragma once

#include <map>
#include <string>

#include "case/case.hpp"
#include "flow/results.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. The fields for Solver::start; none without initial.from. Throws InputError.
std::map<std::string, HostField> initial_fields(const Case& setup, const Grid& grid, const Communicator& ranks);

}  // namespace skewflow
