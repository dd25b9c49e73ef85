#include "output/checkpoints/checkpoint_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "base/errors.hpp"
#include "case/spelling.hpp"
#include "output/files/block_file.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t kSlabValues = 1 << 20;

// Cuts an array along its slowest direction into pieces that are cheap to hold.
std::vector<Box> slabs(const ArrayShape& shape) {
  const int axis = shape.dimensions - 1;
  const std::int64_t layer = std::max<std::int64_t>(1, shape.count() / std::max(1, shape.sizes[axis]));
  const int thickness = static_cast<int>(std::max<std::int64_t>(1, kSlabValues / layer));
  std::vector<Box> pieces;
  for (int start = 0; start < shape.sizes[axis]; start += thickness) {
    Box& piece = pieces.emplace_back(shape.box());
    piece.lo[axis] = start;
    piece.hi[axis] = std::min(start + thickness, shape.sizes[axis]);
  }
  return pieces;
}

}  // namespace

CheckpointReader::CheckpointReader(fs::path path, const Communicator& ranks) : path_(std::move(path)) {
  try {
    ranks.together([&] { read_header(); });
    verify_arrays(ranks);
  } catch (const InputError& refusal) {
    throw InputError(refusal.what() + advice());
  }
}

std::string CheckpointReader::advice() const {
  const fs::path previous = path_.parent_path() / kPreviousCheckpointFile;
  std::error_code ignored;
  if (path_.filename() != kCheckpointFile) return "";
  if (!fs::exists(previous, ignored))
    return "; there is no previous checkpoint either, so that run has to start afresh";
  return fmt::format("; to go back to the previous checkpoint, rename {} to {}", previous.string(), kCheckpointFile);
}

void CheckpointReader::read_header() {
  std::error_code ignored;
  if (!fs::is_regular_file(path_, ignored)) throw InputError("there is no checkpoint " + path_.string());
  file_ = std::make_unique<Hdf5File>(path_);
  if (!contains(file_->attributes("/"), "content") || file_->text("/", "content") != kCheckpointContent) {
    throw InputError(path_.string() + " is not a skewflow checkpoint");
  }
  if (const std::int64_t format = file_->integer("/", "format"); format < 1 || format > kFileFormat) {
    throw InputError(fmt::format("{} has format {}, and this skewflow reads formats up to {}: use a newer release",
                                 path_.string(), format, kFileFormat));
  }
  grid_ = GridSignature::from_numbers(read_numbers(kGridGroup));
  steady_ = read_numbers(kRunGroup).at("steady").at(0) != 0;
  for (const auto& [name, values] : read_numbers(kSolverGroup)) solver_numbers_[name] = values.at(0);
  arrays_ = file_->members(block_group(0));
}

NamedReals CheckpointReader::read_numbers(const std::string& group) const {
  NamedReals numbers;
  for (const std::string& name : file_->attributes(group)) {
    if (name != "checksum") numbers[name] = file_->reals(group, name);
  }
  if (checksum(numbers) != static_cast<std::uint64_t>(file_->integer(group, "checksum"))) {
    throw InputError(fmt::format("{} is damaged (the checksum of {} is wrong)", path_.string(), group));
  }
  return numbers;
}

// The ranks take the slabs in turn, and open only the arrays that they have one of.
void CheckpointReader::verify_arrays(const Communicator& ranks) const {
  const auto name_of = [&](std::size_t n) {
    return block_group(static_cast<int>(n / arrays_.size())) + "/" + arrays_[n % arrays_.size()];
  };
  const int axis = grid_.dimensions - 1;
  std::vector<std::uint64_t> errors(grid_.blocks.size() * arrays_.size());
  ranks.together([&] {
    std::int64_t turn = 0;
    for (std::size_t n = 0; n < errors.size(); ++n) {
      const ArrayShape cells{grid_.dimensions, grid_.blocks[n / arrays_.size()]};
      for (const Box& of_cells : slabs(cells)) {
        if (turn++ % ranks.size() != ranks.rank()) continue;
        const ArrayShape shape = file_->shape(name_of(n), grid_.dimensions);
        Box slab = shape.box();  // an array of faces has one more layer
        slab.lo[axis] = of_cells.lo[axis];
        if (of_cells.hi[axis] < cells.sizes[axis]) slab.hi[axis] = of_cells.hi[axis];
        if (slab.lo[axis] == 0) errors[n] -= file_->integer(name_of(n), "checksum");
        errors[n] += checksum(shape.box(), slab, slab, file_->read(name_of(n), shape, slab).data());
      }
    }
  });
  ranks.wrapping_sum(errors.data(), errors.size());
  for (std::size_t n = 0; n < errors.size(); ++n) {
    if (errors[n] != 0)
      throw InputError(fmt::format("{} is damaged (the checksum of {} is wrong)", path_.string(), name_of(n)));
  }
}

bool CheckpointReader::has(const std::string& array) const { return contains(arrays_, array); }

std::vector<std::string> CheckpointReader::lists(const std::string& group) const {
  return contains(file_->members("/"), group.substr(1)) ? file_->members(group) : Words();
}

std::vector<double> CheckpointReader::read_list(const std::string& group, const std::string& name) const {
  try {
    return read_numbers(group + "/" + name)[kListAttribute];
  } catch (const InputError& refusal) {
    throw InputError(refusal.what() + advice());
  }
}

PatchValues CheckpointReader::read(const std::string& array, int block, const Box& box) const {
  const std::string name = block_group(block) + "/" + array;
  return {box, file_->read(name, file_->shape(name, grid_.dimensions), box)};
}

}  // namespace skewflow
