#include "output/files/block_arrays.hpp"

#include <algorithm>
#include <cstring>
#include <limits>

#include "grid/faces.hpp"

namespace skewflow {
namespace {

// It ends where the next one of its block begins.
struct Stretch {
  std::int64_t end = 0;  // in the file
  int rank = 0;
};

std::int64_t entry_bytes(const ArrayShape& shape) { return shape.components * shape.value_bytes(); }

Box part_of(const Patch& patch, const Topology& topology, const std::vector<ArrayShape>& shapes) {
  return owned_part(shapes[patch.block].box(), patch.cells, topology.blocks[patch.block]);
}

// A message is pieces one after the other, each its offset and size and then its bytes.
void pack(const File::Piece& piece, Bytes& message) {
  const std::array<std::int64_t, 2> head{piece.offset, piece.bytes};
  const auto append = [&](const void* data, std::int64_t bytes) {
    message.insert(message.end(), static_cast<const char*>(data), static_cast<const char*>(data) + bytes);
  };
  append(head.data(), sizeof head);
  append(piece.data, piece.bytes);
}

void unpack(const Bytes& message, std::vector<File::Piece>& pieces) {
  for (std::size_t at = 0; at < message.size();) {
    std::array<std::int64_t, 2> head{};
    std::memcpy(head.data(), &message[at], sizeof head);
    pieces.push_back({head[0], head[1], &message[at + sizeof head]});
    at += sizeof head + head[1];
  }
}

void keep(const File::Piece& piece, std::vector<File::Piece>& pieces) {
  const bool goes_on = !pieces.empty() && pieces.back().offset + pieces.back().bytes == piece.offset &&
                       static_cast<const char*>(pieces.back().data) + pieces.back().bytes == piece.data;
  goes_on ? void(pieces.back().bytes += piece.bytes) : pieces.push_back(piece);
}

}  // namespace

Box owned_part(const Box& held, const Box& cells, const Index3& block_cells) {
  Box part = cells;
  for (int axis = 0; axis < 3; ++axis) {
    if (cells.hi[axis] == block_cells[axis]) part.hi[axis] = held.hi[axis];
  }
  return part;
}

void write_block_arrays(const File& file, const Topology& topology, const std::vector<ArrayShape>& shapes,
                        const std::vector<std::int64_t>& offsets, const std::vector<HeldValues>& held,
                        const Communicator& ranks) {
  std::vector<std::vector<Stretch>> stretches(shapes.size());
  for (const Patch& patch : topology.patches) {
    std::vector<Stretch>& of_block = stretches[patch.block];
    const std::int64_t start = of_block.empty() ? offsets[patch.block] : of_block.back().end;
    of_block.push_back(
        {start + part_of(patch, topology, shapes).count() * entry_bytes(shapes[patch.block]), patch.rank});
  }

  for (std::vector<Stretch>& of_block : stretches) of_block.back().end = std::numeric_limits<std::int64_t>::max();

  std::vector<File::Piece> pieces;
  std::vector<Bytes> messages(ranks.size());
  auto values = held.begin();
  for (const Patch& patch : topology.patches_of(ranks.rank())) {
    const ArrayShape& shape = shapes[patch.block];
    const Box part = overlap(part_of(patch, topology, shapes), values->box);
    auto stretch = stretches[patch.block].begin();
    for_each_index(part.empty() ? part : layer(part, {0, false}), [&](const Index3& first) {
      std::int64_t offset = offsets[patch.block] + shape.box().offset(first) * entry_bytes(shape);
      const char* data = static_cast<const char*>(values->values) + values->box.offset(first) * entry_bytes(shape);
      for (const std::int64_t end = offset + part.size(0) * entry_bytes(shape); offset < end;) {
        while (stretch->end <= offset) ++stretch;
        const File::Piece piece{offset, std::min(end, stretch->end) - offset, data};
        stretch->rank == ranks.rank() ? keep(piece, pieces) : pack(piece, messages[stretch->rank]);
        offset += piece.bytes;
        data += piece.bytes;
      }
    });
    ++values;
  }
  messages = ranks.all_to_all(messages);
  for (const Bytes& message : messages) unpack(message, pieces);
  ranks.together([&] { file.write(std::move(pieces)); });
}

}  // namespace skewflow
