// Plot3D grids. A file does not say which variant it is, so we take the one whose header accounts for its exact size:
//   [block count]  ni nj [nk] of each block  then of each block: all x, all y, [all z], [all IBLANK]
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/errors.hpp"
#include "grid/faces.hpp"
#include "grid/files/node_file.hpp"
#include "grid/files/plot3d_numbers.hpp"

namespace skewflow {
namespace {

constexpr double kLargestIblank = 1e5;

struct Layout {
  std::shared_ptr<Plot3dNumbers> numbers;
  int coordinates = 3;
  bool has_iblank = false;
  std::vector<Index3> blocks;
  std::int64_t header_size = 0;
  double node_count = 0;  // a false header may overflow any integer

  int node_size() const { return coordinates * numbers->real_size + (has_iblank ? numbers->integer_size : 0); }
  double size() const { return static_cast<double>(header_size) + node_count * node_size(); }
  // No two nodes of a grid are alike, so repeat counts cannot shrink it below one number a node.
  bool fits() const {
    return size() == static_cast<double>(numbers->size) && node_count <= static_cast<double>(numbers->stored);
  }
};

std::optional<Layout> read_header(const std::shared_ptr<Plot3dNumbers>& numbers, bool has_count, int coordinates) {
  Layout layout;
  layout.numbers = numbers;
  layout.coordinates = coordinates;
  const auto next_count = [&] {  // zero if there is none
    if (layout.header_size + numbers->integer_size > numbers->size) return 0;
    const double value = numbers->read(layout.header_size, 1, false)[0];
    layout.header_size += numbers->integer_size;
    return value >= 1 && value <= kMostNodesAlongAxis && value == std::floor(value) ? static_cast<int>(value) : 0;
  };
  const int block_count = has_count ? next_count() : 1;
  if (block_count == 0 || block_count > numbers->stored / numbers->integer_size) return std::nullopt;
  for (int block = 0; block < block_count; ++block) {
    Index3 nodes{1, 1, 1};
    for (int axis = 0; axis < coordinates; ++axis) nodes[axis] = next_count();
    if (std::count(nodes.begin(), nodes.end(), 0) > 0 || std::count(nodes.begin(), nodes.end(), 1) > 1) return {};
    layout.blocks.push_back(nodes);
    layout.node_count += static_cast<double>(nodes[0]) * nodes[1] * nodes[2];
  }
  return layout;
}

// Where the numbers of each node are.
class NodeTable {
 public:
  explicit NodeTable(Layout layout) : layout_(std::move(layout)) {
    std::int64_t position = layout_.header_size;
    for (const Index3& nodes : layout_.blocks) {
      // "Planes" files have one Fortran record with x, y, z of each k. A record with all x can be as long.
      const std::int64_t plane = std::int64_t{nodes[0]} * nodes[1];
      const bool by_planes = layout_.numbers->record_at(position) == plane * layout_.node_size() &&
                             std::int64_t{nodes[2]} * layout_.numbers->real_size != layout_.node_size();
      starts_.push_back(position);
      group_sizes_.push_back(by_planes ? plane : plane * nodes[2]);
      position += plane * nodes[2] * layout_.node_size();
    }
  }

  // Component `coordinates` is IBLANK.
  std::vector<double> row(int block, int component, const Index3& first, std::int64_t count) const {
    Plot3dNumbers& numbers = *layout_.numbers;
    const std::int64_t node = Box{{}, layout_.blocks[block]}.offset(first);
    const std::int64_t group = group_sizes_[block];
    const std::int64_t start =
        starts_[block] + node / group * group * layout_.node_size() + component * group * numbers.real_size;
    const bool is_real = component < layout_.coordinates;
    return numbers.read(start + node % group * (is_real ? numbers.real_size : numbers.integer_size), count, is_real);
  }

  std::vector<Vec3> nodes(int block, const Box& box, const std::string& name) const {
    std::vector<Vec3> result(box.count());
    // Whole rows follow each other in the file, and are read a plane at a time.
    const bool by_planes = box.size(0) == layout_.blocks[block][0];
    const Box starts = by_planes ? layer(layer(box, {0, false}), {1, false}) : layer(box, {0, false});
    for (int component = 0; component < layout_.coordinates; ++component) {
      for_each_index(starts, [&](const Index3& first) {
        std::int64_t offset = box.offset(first);
        for (const double value : row(block, component, first, box.count() / starts.count())) {
          if (!std::isfinite(value)) {
            throw InputError(fmt::format("{}: {} of {} is not finite.", name, "xyz"[component],
                                         node_name(block, index_at(box, offset))));
          }
          result[offset++][component] = value;
        }
      });
    }
    return result;
  }

  // Collective. Whether the values can be IBLANK: 1 ordinary, 2 wall, -n next to block n, 0 blanked. Refuses blanked
  // nodes.
  bool check_iblank(const std::string& name, const Communicator& ranks) const {
    // Some codes use other positive flags, but in a 2D file they are more likely whole-numbered z.
    const double largest = layout_.coordinates == 3 ? kLargestIblank : 2;
    std::string blanked;
    bool are_flags = true;
    double passed = 0;
    for (int block = 0; block < static_cast<int>(layout_.blocks.size()); ++block) {
      const Box rows = layer({{}, layout_.blocks[block]}, {0, false});
      for (std::int64_t n = 0; n < rows.count() && are_flags; ++n, passed += layout_.blocks[block][0]) {
        if (static_cast<int>(passed / layout_.node_count * ranks.size()) != ranks.rank()) continue;
        Index3 node = index_at(rows, n);
        for (const double value : row(block, layout_.coordinates, node, layout_.blocks[block][0])) {
          are_flags = are_flags && value <= largest && value >= -kLargestIblank && value == std::floor(value);
          if (value == 0 && blanked.empty()) blanked = node_name(block, node);
          ++node[0];
        }
      }
    }
    if (ranks.max(are_flags ? 0.0 : 1.0) > 0) return false;
    ranks.together([&] {
      if (blanked.empty()) return;
      throw InputError(
          fmt::format("{}: {} is blanked (IBLANK = 0). Overset grids and holes are not supported: use blocks that meet "
                      "node to node.",
                      name, blanked));
    });
    return true;
  }

 private:
  static std::string node_name(int block, const Index3& node) {
    return fmt::format("node ({}, {}, {}) of block {}", node[0] + 1, node[1] + 1, node[2] + 1, block + 1);
  }

  Layout layout_;
  std::vector<std::int64_t> starts_;
  std::vector<std::int64_t> group_sizes_;  // nodes whose x come before their y
};

// Why no variant fits, in terms of the likeliest header: the longest, unless it takes a coordinate for a huge count.
std::string mismatch(const std::vector<Layout>& headers) {
  if (headers.empty()) return "this is neither a Plot3D nor a CGNS grid: it does not start with counts of nodes.";
  const auto rank = [](const Layout& layout) {
    const bool modest = layout.node_count < 1e3 * static_cast<double>(layout.numbers->size);
    return std::make_pair(modest, modest || layout.numbers->real_size == 1 ? layout.header_size : 0);
  };
  const Layout& best =
      *std::max_element(headers.begin(), headers.end(), [&](auto& a, auto& b) { return rank(a) < rank(b); });
  const bool is_text = best.numbers->real_size == 1;
  const Index3& first = best.blocks[0];
  const double held = static_cast<double>(best.numbers->size);
  const char* cause = "Is it a solution file, or damaged?";
  if (best.size() > held) cause = "The file is truncated, or its header is wrong.";
  if (best.size() == held) cause = "Nearly all of them are repeats, which no grid's are.";
  return fmt::format("the header gives {} x {}{} nodes{}, which takes {:.0f} {}, and the file holds {}. {}", first[0],
                     first[1], best.coordinates == 3 ? fmt::format(" x {}", first[2]) : "",
                     best.blocks.size() > 1 ? fmt::format(" in the first of {} blocks", best.blocks.size()) : "",
                     best.size(), is_text ? "numbers" : "bytes in double precision", best.numbers->size, cause);
}

BinaryReadings readings_of(const std::shared_ptr<std::istream>& stream, const std::string& name,
                           const Communicator& ranks) {
  std::string start(64, ' ');
  stream->rdbuf()->pubseekpos(0, std::ios::in);
  start.resize(stream->rdbuf()->sgetn(start.data(), static_cast<std::streamsize>(start.size())));
  if (start.empty()) throw InputError(name + ": the grid file is empty.");
  if (start.rfind("\x1f\x8b\x08", 0) == 0 || start.rfind("PK\x03\x04", 0) == 0) {
    throw InputError(name + ": the file is compressed. Unpack it first.");
  }
  // A binary header has small integers, and so zero bytes.
  if (start.find('\0') != std::string::npos) return binary_numbers(stream, name);
  return {{text_numbers(stream, name, ranks)}, ""};
}

}  // namespace

NodeFile open_plot3d(const std::shared_ptr<std::istream>& stream, const std::string& name, const Communicator& ranks) {
  const BinaryReadings found = readings_of(stream, name, ranks);
  std::vector<Layout> headers;
  for (const auto& numbers : found.readings) {
    for (const bool has_count : {true, false}) {
      for (const int coordinates : {3, 2}) {
        if (std::optional<Layout> header = read_header(numbers, has_count, coordinates)) headers.push_back(*header);
      }
    }
  }
  // Variants with IBLANK come first: where two have the same size, its values tell them apart.
  for (const bool has_iblank : {true, false}) {
    for (Layout layout : headers) {
      layout.has_iblank = has_iblank;
      if (!layout.fits()) continue;
      const NodeTable table(layout);
      if (has_iblank && !table.check_iblank(name, ranks)) continue;
      return {layout.blocks, {}, [table, name](int block, const Box& box) { return table.nodes(block, box, name); }};
    }
  }
  if (!found.broken_record.empty()) {
    throw InputError(fmt::format("{}: {}. The file is truncated or damaged.", name, found.broken_record));
  }
  throw InputError(fmt::format("{}: {}", name, mismatch(headers)));
}

}  // namespace skewflow
