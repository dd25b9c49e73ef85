#include "output/files/block_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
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

std::int64_t metadata_stretch(const Grid& grid) {
  return 2048 + 512 * static_cast<std::int64_t>(grid.topology().blocks.size());
}

std::vector<HeldValues> held_in(const HostField& field) {
  std::vector<HeldValues> held;
  for (const PatchValues& patch : field) held.push_back({patch.box, patch.values.data()});
  return held;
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

BlockFile::Draft::~Draft() {
  if (owned) unlink(path.c_str());
}

BlockFile::BlockFile(std::filesystem::path path, const std::string& content, const Grid& grid,
                     const Communicator& ranks)
    : path_(std::move(path)), grid_(grid), ranks_(ranks), draft_{draft_of(path_), ranks.is_root()} {
  const int blocks = static_cast<int>(grid.topology().blocks.size());
  reserve(kFileOverhead + blocks * kObjectOverhead + metadata_stretch(grid));
  ranks.on_root([&] { file_ = std::make_unique<Hdf5File>(draft_.path, metadata_stretch(grid)); });
  reserve(0);  // Creating the file emptied it.
  ranks.together([&] {
    values_.emplace(draft_.path, O_WRONLY);
    if (!ranks.is_root()) return;
    file_->set_integer("/", "format", kFileFormat);
    file_->set_text("/", "content", content);
    file_->set_integer("/", "dimensions", grid.dimensions());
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

void BlockFile::write(const std::string& name, const Index3& extra, int components, bool with_checksum,
                      const std::vector<HeldValues>& held) {
  const Topology& topology = grid_.topology();
  std::vector<ArrayShape> shapes;
  std::int64_t bytes = 0;
  for (const Index3& cells : topology.blocks) {
    shapes.push_back(
        {topology.dimensions, {cells[0] + extra[0], cells[1] + extra[1], cells[2] + extra[2]}, components});
    bytes += shapes.back().count() * kValueBytes + kObjectOverhead;
  }
  reserve(bytes);

  std::vector<std::uint64_t> sums(with_checksum ? shapes.size() : 0);
  for (std::size_t n = 0; with_checksum && n < held.size(); ++n) {
    const Patch& patch = grid_.patches()[n];
    const Box part = owned_part(held[n].box, patch.cells, topology.blocks[patch.block]);
    sums[patch.block] += checksum(shapes[patch.block].box(), part, held[n].box, held[n].values);
  }
  if (with_checksum) ranks_.wrapping_sum(sums.data(), sums.size());
  std::vector<std::int64_t> offsets;
  ranks_.on_root([&] {
    for (int block = 0; block < static_cast<int>(shapes.size()); ++block) {
      const std::string array = block_group(block) + "/" + name;
      offsets.push_back(file_->create_array(array, shapes[block]));
      if (with_checksum) file_->set_integer(array, "checksum", static_cast<std::int64_t>(sums[block]));
    }
  });
  write_block_arrays(values_.value(), topology, shapes, gather_values(offsets, ranks_), held, ranks_);
}

void BlockFile::write_nodes() {
  static_assert(sizeof(Vec3) == 3 * sizeof(double));
  std::vector<CellGeometry> geometries(grid_.patches().size());
  std::vector<HeldValues> held;
  for (CellGeometry& geometry : geometries) {
    geometry = grid_.geometry(static_cast<int>(held.size()));
    held.push_back({geometry.node_box, geometry.nodes.front().data()});
  }
  write("nodes", {1, 1, grid_.dimensions() - 2}, 3, false, held);
}

void BlockFile::write_cells(const CellArray& array) {
  write(array.name, {}, array.components, false, held_in(interleaved(array)));
}

void BlockFile::write_state(const StateField& field, const HostField& values) {
  write(field.name, field.face_axis ? moved({}, *field.face_axis, 1) : Index3{}, 1, true, held_in(values));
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
