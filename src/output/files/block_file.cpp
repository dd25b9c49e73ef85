#include "output/files/block_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "output/files/files.hpp"

namespace skewflow {
namespace {

// Upper bounds of HDF5's own bytes.
constexpr std::int64_t kFileOverhead = 8192;
constexpr std::int64_t kObjectOverhead = 2048;
constexpr std::int64_t kAttributeOverhead = 256;

constexpr std::int64_t kValueBytes = sizeof(double);

// The most patches that one rank has in a block: so many collective writes does the block take.
int write_rounds(const Topology& topology, int block, int ranks) {
  std::vector<int> patches(ranks);
  for (const Patch& patch : topology.patches) patches[patch.rank] += patch.block == block ? 1 : 0;
  return *std::max_element(patches.begin(), patches.end());
}

HostField interleaved(const CellArray& array) {
  if (array.components == 1) return array.fetch(0);
  HostField vectors;
  for (int component = 0; component < array.components; ++component) {
    const HostField scalars = array.fetch(component);
    vectors.resize(scalars.size());
    for (std::size_t patch = 0; patch < scalars.size(); ++patch) {
      const std::vector<double>& from = scalars[patch].values;
      vectors[patch].box = scalars[patch].box;
      vectors[patch].values.resize(from.size() * array.components);
      for (std::size_t n = 0; n < from.size(); ++n) vectors[patch].values[n * array.components + component] = from[n];
    }
  }
  return vectors;
}

}  // namespace

std::string block_group(int block) { return "/block_" + std::to_string(block + 1); }

Box owned_part(const Box& held, const Box& cells, const Index3& block_cells) {
  Box part = cells;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells.hi[axis] == block_cells[axis]) part.hi[axis] = held.hi[axis];
  }
  return part;
}

BlockFile::Draft::~Draft() {
  if (owned) unlink(path.c_str());
}

BlockFile::BlockFile(std::filesystem::path path, const std::string& content, const Grid& grid,
                     const Communicator& ranks)
    : path_(std::move(path)), grid_(grid), ranks_(ranks), draft_{draft_of(path_), ranks.is_root()} {
  const int blocks = static_cast<int>(grid.topology().blocks.size());
  reserve(kFileOverhead + blocks * kObjectOverhead);
  file_ = std::make_unique<Hdf5File>(draft_.path, ranks);
  reserve(0);  // Creating the file emptied it.
  file_->set_integer("/", "format", kFileFormat);
  file_->set_text("/", "content", content);
  file_->set_integer("/", "dimensions", grid.dimensions());
  file_->set_integer("/", "blocks", blocks);
  for (int block = 0; block < blocks; ++block) file_->create_group(block_group(block));
}

void BlockFile::reserve(std::int64_t more_bytes) {
  reserved_ += more_bytes;
  ranks_.on_root([&] { File(draft_.path, O_WRONLY | O_CREAT).reserve(reserved_); });
}

void BlockFile::set_time(std::int64_t step, double time) {
  file_->set_integer("/", "step", step);
  file_->set_reals("/", "time", {time});
}

void BlockFile::write(const std::string& name, const Index3& extra, int components, bool with_checksum,
                      const std::function<Held(int patch)>& values) {
  const Topology& topology = grid_.topology();
  std::vector<ArrayShape> shapes;
  std::int64_t bytes = 0;
  for (const Index3& cells : topology.blocks) {
    shapes.push_back(
        {topology.dimensions, {cells[0] + extra[0], cells[1] + extra[1], cells[2] + extra[2]}, components});
    bytes += shapes.back().count() * kValueBytes + kObjectOverhead;
  }
  reserve(bytes);

  for (int block = 0; block < static_cast<int>(shapes.size()); ++block) {
    const std::string array = block_group(block) + "/" + name;
    const ArrayShape& shape = shapes[block];
    file_->create_array(array, shape);
    int rounds = write_rounds(topology, block, ranks_.size());
    std::uint64_t sum = 0;
    for (int patch = 0; patch < static_cast<int>(grid_.patches().size()); ++patch) {
      if (grid_.patches()[patch].block != block) continue;
      const Held held = values(patch);
      const Box part = owned_part(held.box, grid_.patches()[patch].cells, topology.blocks[block]);
      file_->write(array, shape, part, held.box, held.values);
      if (with_checksum) sum += checksum(shape.box(), part, held.box, held.values);
      --rounds;
    }
    for (; rounds > 0; --rounds) file_->write(array, shape, {}, {}, nullptr);
    if (with_checksum) file_->set_integer(array, "checksum", static_cast<std::int64_t>(ranks_.wrapping_sum(sum)));
  }
}

void BlockFile::write_nodes() {
  static_assert(sizeof(Vec3) == 3 * sizeof(double));
  CellGeometry geometry;
  write("nodes", {1, 1, grid_.dimensions() - 2}, 3, false, [&](int patch) {
    geometry = grid_.geometry(patch);
    return Held{geometry.node_box, geometry.nodes.front().data()};
  });
}

void BlockFile::write_cells(const CellArray& array) {
  const HostField values = interleaved(array);
  write(array.name, {}, array.components, false, [&](int patch) {
    return Held{values[patch].box, values[patch].values.data()};
  });
}

void BlockFile::write_state(const StateField& field, const HostField& values) {
  const Index3 extra = field.face_axis ? moved({}, *field.face_axis, 1) : Index3{};
  write(field.name, extra, 1, true, [&](int patch) { return Held{values[patch].box, values[patch].values.data()}; });
}

void BlockFile::write_numbers(const std::string& group, const NamedReals& numbers) {
  std::int64_t bytes = kFileOverhead;
  for (const auto& entry : numbers) {
    bytes += kAttributeOverhead + 2 * kValueBytes * static_cast<std::int64_t>(entry.second.size());
  }
  reserve(bytes);
  file_->create_group(group);
  for (const auto& [name, values] : numbers) file_->set_reals(group, name, values);
  file_->set_integer(group, "checksum", static_cast<std::int64_t>(checksum(numbers)));
}

void BlockFile::finish(const std::filesystem::path& previous) {
  file_->close();
  ranks_.together([] {});  // No rank is still writing, or has failed to.
  ranks_.on_root([&] { previous.empty() ? publish(path_) : publish_keeping(path_, previous); });
  draft_.owned = false;
}

}  // namespace skewflow
