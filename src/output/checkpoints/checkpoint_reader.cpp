#include "output/checkpoints/checkpoint_reader.hpp"

#include <fmt/core.h>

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

void CheckpointReader::verify_arrays(const Communicator& ranks) const {
  std::int64_t turn = 0;
  for (int block = 0; block < static_cast<int>(grid_.blocks.size()); ++block) {
    for (const std::string& name : arrays_) {
      const std::string array = block_group(block) + "/" + name;
      std::uint64_t expected = 0;
      std::uint64_t sum = 0;
      ranks.together([&] {
        expected = file_->integer(array, "checksum");
        const ArrayShape shape = file_->shape(array, grid_.dimensions);
        for (const Box& slab : slabs(shape)) {
          if (turn++ % ranks.size() != ranks.rank()) continue;
          sum += checksum(shape.box(), slab, slab, file_->read(array, shape, slab).data());
        }
      });
      if (ranks.wrapping_sum(sum) != expected) {
        throw InputError(fmt::format("{} is damaged (the checksum of {} is wrong)", path_.string(), array));
      }
    }
  }
}

bool CheckpointReader::has(const std::string& array) const { return contains(arrays_, array); }

PatchValues CheckpointReader::read(const std::string& array, int block, const Box& box) const {
  const std::string name = block_group(block) + "/" + array;
  return {box, file_->read(name, file_->shape(name, grid_.dimensions), box)};
}

}  // namespace skewflow
