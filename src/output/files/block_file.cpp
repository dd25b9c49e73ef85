#include "output/files/block_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <utility>
#include <vector>

#include "output/files/files.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

// Upper bounds of HDF5's own bytes.
constexpr std::int64_t kFileOverhead = 8192;
constexpr std::int64_t kObjectOverhead = 2048;
constexpr std::int64_t kAttributeOverhead = 256;

constexpr std::int64_t kValueBytes = sizeof(double);
constexpr std::int64_t kSlabCells = 1 << 20;
constexpr std::int64_t kMostSlabs = 6;

std::int64_t metadata_stretch(const Topology& topology) {
  return 2048 + 512 * static_cast<std::int64_t>(topology.blocks.size());
}

std::vector<HeldValues> held_in(const HostField& field) {
  std::vector<HeldValues> held;
  for (const PatchValues& patch : field) held.push_back({patch.box, patch.values.data()});
  return held;
}

// Rounds the values, which then fill the first half of their memory.
void narrow_in_place(HostField& field) {
  for (PatchValues& patch : field) {
    char* narrow = reinterpret_cast<char*>(patch.values.data());
    for (std::size_t n = 0; n < patch.values.size(); ++n) {
      const auto value = static_cast<float>(patch.values[n]);
      std::memcpy(narrow + n * sizeof value, &value, sizeof value);
    }
  }
}

HostField interleaved(const CellArray& array, const Slab& slab) {
  const auto fetch = [&](int component) {
    return array.fetch_slab ? array.fetch_slab(component, slab) : array.fetch(component);
  };
  if (array.components == 1) return fetch(0);
  HostField vectors;
  for (int component = 0; component < array.components; ++component) {
    const HostField scalars = fetch(component);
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

BlockFile::Draft::~Draft() {
  if (owned) unlink(path.c_str());
}

BlockFile::BlockFile(std::filesystem::path path, const std::string& content, const Grid& grid,
                     const Communicator& ranks)
    : BlockFile(std::move(path), content, grid.topology(), ranks) {
  grid_ = &grid;
}

BlockFile::BlockFile(std::filesystem::path path, const std::string& content, const Topology& topology,
                     const Communicator& ranks)
    : path_(std::move(path)), topology_(topology), ranks_(ranks), draft_{draft_of(path_), ranks.is_root()} {
  const int blocks = static_cast<int>(topology.blocks.size());
  reserve(kFileOverhead + blocks * kObjectOverhead + metadata_stretch(topology));
  ranks.on_root([&] { file_ = std::make_unique<Hdf5File>(draft_.path, metadata_stretch(topology)); });
  reserve(0);  // Creating the file emptied it.
  ranks.together([&] {
    values_.emplace(draft_.path, O_WRONLY);
    if (!ranks.is_root()) return;
    file_->set_integer("/", "format", kFileFormat);
    file_->set_text("/", "content", content);
    file_->set_integer("/", "dimensions", topology.dimensions);
    file_->set_integer("/", "blocks", blocks);
    for (int block = 0; block < blocks; ++block) file_->create_group(block_group(block));
  });
}

void BlockFile::reserve(std::int64_t more_bytes) {
  reserved_ += more_bytes;
  ranks_.on_root([&] { File(draft_.path, O_WRONLY | O_CREAT).reserve(reserved_); });
}

void BlockFile::set_time(std::int64_t step, double time) {
  ranks_.on_root([&] {
    file_->set_integer("/", "step", step);
    file_->set_reals("/", "time", {time});
  });
}

void BlockFile::annotate(const std::function<void(Hdf5File&)>& set) {
  reserve(kObjectOverhead);
  ranks_.on_root([&] { set(*file_); });
}

std::vector<ArrayShape> BlockFile::shapes(const Index3& extra, int components, bool is_single) const {
  std::vector<ArrayShape> shapes;
  for (const Index3& cells : topology_.blocks) {
    const Index3 sizes{cells[0] + extra[0], cells[1] + extra[1], cells[2] + extra[2]};
    shapes.push_back({topology_.dimensions, sizes, components, is_single});
  }
  return shapes;
}

std::vector<std::int64_t> BlockFile::create(const std::string& name, const std::vector<ArrayShape>& shapes,
                                            const std::vector<std::uint64_t>& checksums) {
  std::int64_t bytes = 0;
  for (const ArrayShape& shape : shapes) bytes += shape.count() * shape.value_bytes() + kObjectOverhead;
  reserve(bytes);
  std::vector<std::int64_t> offsets;
  ranks_.on_root([&] {
    for (int block = 0; block < static_cast<int>(shapes.size()); ++block) {
      const std::string array = block_group(block) + "/" + name;
      offsets.push_back(file_->create_array(array, shapes[block]));
      if (!checksums.empty()) file_->set_integer(array, "checksum", static_cast<std::int64_t>(checksums[block]));
    }
  });
  return gather_values(offsets, ranks_);
}

int BlockFile::slab_count() const {
  const std::int64_t per_patch = topology_.cell_count() / static_cast<std::int64_t>(topology_.patches.size());
  return topology_.dimensions == 2 ? 1 : static_cast<int>(std::min(1 + per_patch / kSlabCells, kMostSlabs));
}

void BlockFile::write_nodes() {
  static_assert(sizeof(Vec3) == 3 * sizeof(double));
  const std::vector<ArrayShape> arrays = shapes({1, 1, topology_.dimensions - 2}, 3);
  const std::vector<std::int64_t> offsets = create("nodes", arrays);
  for (Slab slab{0, slab_count()}; slab.number < slab.count; ++slab.number) {
    std::vector<CellGeometry> geometries;
    std::vector<HeldValues> held;
    for (const Patch& patch : grid_->patches())
      geometries.push_back(grid_->geometry(patch.block, slab.of(patch.cells)));
    held.reserve(geometries.size());
    for (const CellGeometry& geometry : geometries) held.push_back({geometry.node_box, geometry.nodes.front().data()});
    write_block_arrays(values_.value(), topology_, arrays, offsets, held, ranks_);
  }
}

void BlockFile::write_nodes(const std::vector<std::vector<Vec3>>& of_blocks) {
  const std::vector<ArrayShape> arrays = shapes({1, 1, topology_.dimensions - 2}, 3);
  std::vector<HeldValues> held;
  for (std::size_t block = 0; block < arrays.size(); ++block)
    held.push_back({arrays[block].box(), of_blocks[block].data()});
  write_block_arrays(values_.value(), topology_, arrays, create("nodes", arrays), held, ranks_);
}

void BlockFile::write_cells(const CellArray& array) {
  const std::vector<ArrayShape> arrays = shapes({}, array.components, array.is_single);
  const std::vector<std::int64_t> offsets = create(array.name, arrays);
  for (Slab slab{0, array.fetch_slab ? slab_count() : 1}; slab.number < slab.count; ++slab.number) {
    HostField values = interleaved(array, slab);
    if (array.is_single) narrow_in_place(values);
    write_block_arrays(values_.value(), topology_, arrays, offsets, held_in(values), ranks_);
  }
}

void BlockFile::write_state(const StateField& field, const HostField& values) {
  const std::vector<ArrayShape> arrays = shapes(field.face_axis ? moved({}, *field.face_axis, 1) : Index3{}, 1);
  std::vector<std::uint64_t> sums(arrays.size());
  for (std::size_t n = 0; n < values.size(); ++n) {
    const Patch& patch = grid_->patches()[n];
    const Box part = owned_part(values[n].box, patch.cells, topology_.blocks[patch.block]);
    sums[patch.block] += checksum(arrays[patch.block].box(), part, values[n].box, values[n].values.data());
  }
  ranks_.wrapping_sum(sums.data(), sums.size());
  write_block_arrays(values_.value(), topology_, arrays, create(field.name, arrays, sums), held_in(values), ranks_);
}

void BlockFile::write_numbers(const std::string& group, const NamedReals& numbers) {
  std::int64_t bytes = kFileOverhead;
  for (const auto& entry : numbers) {
    bytes += kAttributeOverhead + 2 * kValueBytes * static_cast<std::int64_t>(entry.second.size());
  }
  reserve(bytes);
  ranks_.on_root([&] {
    file_->create_group(group);
    for (const auto& [name, values] : numbers) file_->set_reals(group, name, values);
    file_->set_integer(group, "checksum", static_cast<std::int64_t>(checksum(numbers)));
  });
}

void BlockFile::finish(const std::filesystem::path& previous) {
  ranks_.together([&] {
    if (values_ && !ranks_.is_root()) values_->sync();  // Every node's cache must reach the disk.
    values_.reset();
  });
  ranks_.on_root([&] {
    file_->close();
    previous.empty() ? publish(path_) : publish_keeping(path_, previous);
  });
  draft_.owned = false;
}

}  // namespace skewflow
