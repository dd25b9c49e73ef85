#include "run/initial_fields.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <vector>

#include "base/errors.hpp"
#include "case/fields.hpp"
#include "output/checkpoints/checkpoint_reader.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

// value = (1 - weight) source[low] + weight source[high]
struct Bracket {
  int low = 0;
  int high = 0;
  double weight = 0;
};

// Linear, and so second order, also in the half cell beyond the first and the last source position.
Bracket bracket(const std::vector<double>& source, double position) {
  const int last = static_cast<int>(source.size()) - 1;
  if (last == 0) return {};
  const auto above = std::upper_bound(source.begin(), source.end(), position) - source.begin();
  const int high = std::clamp(static_cast<int>(above), 1, last);
  return {high - 1, high, (position - source[high - 1]) / (source[high] - source[high - 1])};
}

double interpolate(const PatchValues& source, const std::array<Bracket, 3>& brackets) {
  double value = 0;
  for_each_index(Box{{}, {2, 2, 2}}, [&](const Index3& corner) {
    Index3 cell{};
    double weight = 1;
    for (int axis = 0; axis < 3; ++axis) {
      cell[axis] = corner[axis] == 0 ? brackets[axis].low : brackets[axis].high;
      weight *= corner[axis] == 0 ? 1 - brackets[axis].weight : brackets[axis].weight;
    }
    value += weight * source(cell);
  });
  return value;
}

PatchValues transfer(const CheckpointReader& source, const std::string& name, const GridSignature& target,
                     const Patch& patch) {
  std::array<std::vector<Bracket>, 3> brackets;
  for (int axis = 0; axis < 3; ++axis) {
    for (const double position : target.positions[patch.block][axis]) {
      brackets[axis].push_back(bracket(source.grid().positions[patch.block][axis], position));
    }
  }
  PatchValues result{patch.cells, std::vector<double>(patch.cells.count())};
  for (int k = patch.cells.lo[2]; k < patch.cells.hi[2]; ++k) {  // by planes, as the source may be far larger
    Box plane = patch.cells;
    plane.lo[2] = k;
    plane.hi[2] = k + 1;
    Box needed;
    for (int axis = 0; axis < 3; ++axis) {
      needed.lo[axis] = brackets[axis][plane.lo[axis]].low;
      needed.hi[axis] = brackets[axis][plane.hi[axis] - 1].high + 1;
    }
    const PatchValues values = source.read(name, patch.block, needed);
    for_each_index(plane, [&](const Index3& cell) {
      result.values[result.box.offset(cell)] =
          interpolate(values, {brackets[0][cell[0]], brackets[1][cell[1]], brackets[2][cell[2]]});
    });
  }
  return result;
}

std::map<std::string, HostField> transfer_all(const Case& setup, const Grid& grid, const Communicator& ranks) {
  const std::filesystem::path& from = setup.initial.from;
  std::error_code ignored;
  const CheckpointReader source(std::filesystem::is_directory(from, ignored) ? from / kCheckpointFile : from, ranks);
  const GridSignature target = GridSignature::of(grid, ranks);
  if (source.grid().blocks.size() != target.blocks.size() || source.grid().dimensions > target.dimensions) {
    throw InputError(fmt::format("{} has {}, and this grid {}; they must be the same blocks", source.path().string(),
                                 source.grid().describe(), target.describe()));
  }
  std::map<std::string, HostField> fields;
  ranks.together([&] {
    for (const FieldSpec& spec : transported_fields(setup, grid.dimensions())) {
      for (const std::string& name : spec.components) {
        if (!source.has(name)) continue;
        HostField& field = fields[name];
        for (const Patch& patch : grid.patches()) field.push_back(transfer(source, name, target, patch));
      }
    }
  });
  return fields;
}

}  // namespace

std::map<std::string, HostField> initial_fields(const Case& setup, const Grid& grid, const Communicator& ranks) {
  if (setup.initial.from.empty()) return {};
  try {
    return transfer_all(setup, grid, ranks);
  } catch (const InputError& refusal) {
    throw InputError(fmt::format("{}: initial.from: {}", setup.file.string(), refusal.what()));
  }
}

}  // namespace skewflow
