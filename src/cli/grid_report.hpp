// The lines that `skewflow check` prints about a grid. Functions that take the ranks are collective.
#pragma once

#include "case/case.hpp"
#include "case/spelling.hpp"
#include "grid/grid.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

Words block_lines(const Grid& grid);
Words join_lines(const Grid& grid);
Words boundary_lines(const Case& setup, const Grid& grid, const Communicator& ranks);
Words touching_lines(const Grid& grid, const Communicator& ranks);
Words names_in_file(const Grid& grid);
Words quality_lines(const Grid& grid, const Communicator& ranks);

}  // namespace skewflow
