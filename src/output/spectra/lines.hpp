// The grid lines of a spectrum in one block, and the rows that they are averaged into. Each rank transforms an equal
// share of the lines.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "grid/grid.hpp"
#include "grid/host_field.hpp"
#include "output/regrouping.hpp"

namespace skewflow {

struct SpectrumLines {
  struct Line {
    std::int64_t row = 0;
    double share = 0;  // of its row's volume
  };
  struct RowPlace {
    Index3 cell{};  // the first
    Vec3 centre{};  // of that cell
    double length = 0;
  };

  int block = 0;
  int points = 0;                // on a line
  std::vector<PatchCell> cells;  // this rank's
  Regrouping regroup;            // from those cells to the lines below, one after the other
  std::vector<Line> lines;       // that this rank transforms
  std::vector<Matrix3> frames;   // round the axis of a sector: the cylindrical one at each of their points
  std::vector<RowPlace> rows;
};

// Collective. For each block of the spectrum. Throws InputError unless the lines exist, are periodic and evenly
// divided.
std::vector<SpectrumLines> lines_of(const Spectrum& spectrum, const Statistics& statistics, const Grid& grid,
                                    const Communicator& ranks);

}  // namespace skewflow
