#include "output/spectra/lines.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/errors.hpp"
#include "output/sheets/sheet.hpp"

namespace skewflow {
namespace {

constexpr double kMostUneven = 0.01;      // of the mean spacing
constexpr double kMostRowPoints = 2.5e6;  // of all rows together, since every rank holds them

// The chosen indices along each direction; along the lines, only the first.
struct Choice {
  std::array<std::vector<int>, 3> indices;
  Box lines;  // of places in `indices`
  Box rows;   // the same, with one place along a direction that is averaged

  std::int64_t row_of(Index3 line) const {
    for (int axis = 0; axis < 3; ++axis) line[axis] = std::min(line[axis], rows.hi[axis] - 1);
    return rows.offset(line);
  }
  Index3 cell_of(const Index3& line) const { return {indices[0][line[0]], indices[1][line[1]], indices[2][line[2]]}; }
};

Choice choose_lines(const Spectrum& spectrum, const Statistics& statistics, int block, const Index3& sizes) {
  Choice choice;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<int>& indices = choice.indices[axis] = spectrum.layers[axis];
    const bool is_averaged = indices.empty() && statistics.average[axis];
    if (indices.empty()) {
      indices.resize(axis == spectrum.along ? 1 : sizes[axis]);
      std::iota(indices.begin(), indices.end(), 0);
    }
    if (indices.back() >= sizes[axis]) {
      throw InputError(fmt::format("{}: {} is {}, but block {} has only {} along it. Cells count from 1",
                                   spectrum.place, "ijk"[axis], indices.back() + 1, block + 1, sizes[axis]));
    }
    choice.lines.hi[axis] = static_cast<int>(indices.size());
    choice.rows.hi[axis] = is_averaged ? 1 : choice.lines.hi[axis];
  }
  if (static_cast<double>(choice.rows.count()) * sizes[spectrum.along] > kMostRowPoints) {
    throw InputError(
        fmt::format("{}: these would be {} spectra of {} points. Choose layers with i, j or k, or add to "
                    "statistics.average",
                    spectrum.place, choice.rows.count(), sizes[spectrum.along]));
  }
  return choice;
}

// The motion by which the line that starts in this cell comes back to it.
Motion period_of(const Spectrum& spectrum, const Grid& grid, int block, const Index3& first) {
  const int points = grid.topology().blocks[block][spectrum.along];
  const Side low{spectrum.along, false};
  for (const Join& join : grid.topology().joins) {
    if (points > 1 && join.block == block && join.to_block == block && join.side == low && join.cells.contains(first) &&
        join.map(beyond(first, low)) == moved(first, spectrum.along, points - 1))
      return join.motion;
  }
  throw InputError(
      fmt::format("{}: the line along {} from {} is not periodic within its block, or has only one cell. "
                  "Choose another direction or block",
                  spectrum.place, "ijk"[spectrum.along], grid.describe(block, first)));
}

// This rank's cells on the lines.
struct OwnCells {
  std::vector<PatchCell> cells;
  std::vector<std::int64_t> places;  // among all lines' points
  std::vector<Vec3> centres;
  std::vector<double> volumes, widths;
};

OwnCells find_cells(const Choice& choice, int along, int block, const Grid& grid) {
  const int points = grid.topology().blocks[block][along];
  OwnCells own;
  for (int patch = 0; patch < static_cast<int>(grid.patches().size()); ++patch) {
    const Box& held = grid.patches()[patch].cells;
    if (grid.patches()[patch].block != block) continue;
    for_each_index(choice.lines, [&](const Index3& line) {
      const Index3 first = choice.cell_of(line);
      const Box part = overlap(box_between(first, moved(first, along, points - 1)), held);
      if (part.empty()) return;
      const CellGeometry geometry = grid.geometry(block, part);
      for_each_index(part, [&](const Index3& cell) {
        own.cells.push_back({patch, cell});
        own.places.push_back(choice.lines.offset(line) * points + cell[along]);
        own.centres.push_back(geometry.centre(cell));
        own.volumes.push_back(geometry.volume(cell));
        own.widths.push_back(norm(cell_edge(geometry, cell, along)));
      });
    });
  }
  return own;
}

SpectrumLines lines_in_block(const Spectrum& spectrum, const Statistics& statistics, int block, const Grid& grid,
                             const Communicator& ranks) {
  const Choice choice = choose_lines(spectrum, statistics, block, grid.topology().blocks[block]);
  Motion period;
  for_each_index(choice.lines,
                 [&](const Index3& line) { period = period_of(spectrum, grid, block, choice.cell_of(line)); });
  const int points = grid.topology().blocks[block][spectrum.along];
  const std::int64_t per_rank = (choice.lines.count() + ranks.size() - 1) / ranks.size();
  OwnCells own;
  ranks.together([&] { own = find_cells(choice, spectrum.along, block, grid); });
  SpectrumLines result{block, points, std::move(own.cells), {std::move(own.places), per_rank * points, ranks}, {},
                       {},    {}};
  const std::vector<Vec3> centres = result.regroup(own.centres);
  const std::vector<double> volumes = result.regroup(own.volumes);
  const std::vector<double> widths = result.regroup(own.widths);

  enum { kVolume, kLength, kCentre, kSums = 5 };  // of each row
  std::vector<double> sums(kSums * choice.rows.count());
  ranks.together([&] {
    for (std::int64_t n = 0; n * points < static_cast<std::int64_t>(widths.size()); ++n) {
      const Index3 line = index_at(choice.lines, ranks.rank() * per_rank + n);
      const auto first = widths.begin() + n * points;
      const double length = std::accumulate(first, first + points, 0.0);
      const auto [least, most] = std::minmax_element(first, first + points);
      if (*most - *least > kMostUneven * length / points) {
        throw InputError(fmt::format(
            "{}: a spectrum needs evenly spaced cells, but along {} from {} they are {:.3g} to "
            "{:.3g} wide",
            spectrum.place, "ijk"[spectrum.along], grid.describe(block, choice.cell_of(line)), *least, *most));
      }
      const double volume = std::accumulate(&volumes[n * points], &volumes[n * points] + points, 0.0);
      double* of_row = &sums[kSums * choice.row_of(line)];
      of_row[kVolume] += volume;
      of_row[kLength] += volume * length;
      if (choice.rows.contains(line)) std::copy_n(centres[n * points].begin(), 3, of_row + kCentre);
      result.lines.push_back({choice.row_of(line), volume});
    }
  });
  ranks.sum(sums.data(), sums.size());

  for (SpectrumLines::Line& line : result.lines) line.share /= sums[kSums * line.row + kVolume];
  for_each_index(choice.rows, [&](const Index3& row) {
    const double* of_row = &sums[kSums * choice.rows.offset(row)];
    result.rows.push_back({choice.cell_of(row),
                           {of_row[kCentre], of_row[kCentre + 1], of_row[kCentre + 2]},
                           of_row[kLength] / of_row[kVolume]});
  });
  const Turn turn(period);
  for (std::size_t n = 0; period.turns() && n < centres.size(); ++n) result.frames.push_back(turn.frame_at(centres[n]));
  return result;
}

}  // namespace

std::vector<SpectrumLines> lines_of(const Spectrum& spectrum, const Statistics& statistics, const Grid& grid,
                                    const Communicator& ranks) {
  std::vector<SpectrumLines> lines;
  for (const int block : chosen_blocks(spectrum.blocks, grid.topology(), spectrum.place))
    lines.push_back(lines_in_block(spectrum, statistics, block, grid, ranks));
  return lines;
}

}  // namespace skewflow
