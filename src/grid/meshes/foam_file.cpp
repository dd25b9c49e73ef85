#include "grid/meshes/foam_file.hpp"

#include <fmt/format.h>

#include <limits>

namespace skewflow {
namespace {

constexpr std::size_t kMostLabels = std::numeric_limits<int>::max();

// After its last list a file has only comments and, in some versions, a semicolon.
bool ends_in_a_list(std::string_view bytes) {
  while (true) {
    bytes = bytes.substr(0, bytes.find_last_not_of(" \t\r\n;") + 1);
    const std::size_t line = bytes.find_last_of('\n') + 1;
    if (bytes.empty() || bytes.back() == ')' || bytes.substr(line, 2) != "//") break;
    bytes = bytes.substr(0, line);
  }
  return !bytes.empty() && std::string_view(")}0/").find(bytes.back()) != std::string_view::npos;
}

}  // namespace

FoamFile::FoamFile(std::string_view bytes, const std::string& name) : in_(bytes, name, true) {
  in_.expect("FoamFile");
  FoamDictionary header = dictionary();
  if (!ends_in_a_list(bytes)) in_.fail("the file is truncated: its last list has no end");
  is_binary_ = header["format"] == "binary";
  is_compact_ = header["class"] == "faceCompactList";
  const auto says = [&](const char* text) { return header["arch"].find(text) != std::string::npos; };
  label_bytes_ = says("label=64") ? 8 : 4;
  scalar_bytes_ = says("scalar=32") ? 4 : 8;
  in_.swaps_bytes = says("MSB") != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

FoamDictionary FoamFile::dictionary() {
  in_.expect("{");
  FoamDictionary entries;
  for (std::string_view key; (key = in_.word()) != "}";) {
    if (key == ";") continue;
    std::string_view word = in_.word();
    entries[std::string(key)] = word;
    for (int depth = 0;; word = in_.word()) {
      depth += word == "{" ? 1 : word == "}" ? -1 : 0;
      if (depth <= 0 && (word == ";" || word == "}")) break;
    }
  }
  return entries;
}

// An empty binary list has no brackets.
std::size_t FoamFile::open_list(std::size_t text_bytes, std::size_t binary_bytes, const char* items) {
  const std::size_t count = in_.checked_count(in_.integer(), is_binary_ ? binary_bytes : text_bytes, items);
  if (count > kMostLabels) in_.fail(fmt::format("the mesh has too many {}", items));
  if (count > 0) in_.expect("(");
  return count;
}

void FoamFile::close_list(std::size_t count) {
  if (count > 0 || in_.takes("(")) in_.expect(")");
}

int FoamFile::label(std::size_t bound) {
  const std::int64_t value = is_binary_ ? in_.binary_integer(label_bytes_) : in_.integer();
  if (value < 0 || static_cast<std::size_t>(value) >= bound)
    in_.fail(fmt::format("the file is damaged, or of another mesh: the label {} is out of range", value));
  return static_cast<int>(value);
}

std::vector<Vec3> FoamFile::points() {
  std::vector<Vec3> points(open_list(7, 3 * static_cast<std::size_t>(scalar_bytes_), "points"));
  for (Vec3& point : points) {
    if (!is_binary_) in_.expect("(");
    for (double& coordinate : point) coordinate = is_binary_ ? in_.binary_real(scalar_bytes_) : in_.real();
    if (!is_binary_) in_.expect(")");
    if (!std::isfinite(dot(point, point))) in_.fail("a node's coordinates are not finite");
  }
  close_list(points.size());
  return points;
}

// A list of equal entries is written as 6{0}.
std::vector<int> FoamFile::labels(std::size_t most) {
  Cursor ahead = in_;
  const std::int64_t count = ahead.integer();
  if (count >= 0 && static_cast<std::size_t>(count) <= most && ahead.takes("{")) {
    in_ = ahead;
    std::vector<int> equal(count, label(most));
    in_.expect("}");
    return equal;
  }
  std::vector<int> values(open_list(2, label_bytes_, "labels"));
  if (values.size() > most)
    in_.fail("the file is damaged, or of another mesh: it has more entries than there are faces");
  for (int& value : values) value = label(most);
  close_list(values.size());
  return values;
}

FoamFace FoamFile::face(std::size_t nodes, std::size_t point_count) {
  if (nodes < 3) in_.fail("the file is damaged: a face has fewer than three nodes");
  FoamFace face{-1, -1, -1, -1};
  for (std::size_t n = 0; n < nodes; ++n) {
    const int node = label(point_count);
    if (n == 0 || nodes == 4) face[n] = node;
  }
  return face;
}

// A compact list has the offsets of all faces, and then their nodes.
std::vector<FoamFace> FoamFile::faces(std::size_t point_count) {
  std::vector<FoamFace> faces;
  if (!is_compact_) {
    faces.resize(open_list(8, 8, "faces"));
    for (FoamFace& entry : faces) {
      const std::size_t nodes = open_list(2, label_bytes_, "nodes of a face");
      entry = face(nodes, point_count);
      close_list(nodes);
    }
    close_list(faces.size());
    return faces;
  }
  std::vector<int> offsets(open_list(2, label_bytes_, "faces"));
  for (int& offset : offsets) offset = label(kMostLabels);
  close_list(offsets.size());
  const std::size_t total = open_list(2, label_bytes_, "nodes of faces");
  if (offsets.empty() || offsets[0] != 0 || static_cast<std::size_t>(offsets.back()) != total ||
      !std::is_sorted(offsets.begin(), offsets.end()))
    in_.fail("the file is damaged: the offsets of its faces do not fit their nodes");
  faces.resize(offsets.size() - 1);
  for (std::size_t n = 0; n < faces.size(); ++n) faces[n] = face(offsets[n + 1] - offsets[n], point_count);
  close_list(total);
  return faces;
}

std::vector<std::pair<std::string, FoamDictionary>> FoamFile::patches() {
  std::vector<std::pair<std::string, FoamDictionary>> patches(open_list(3, 3, "patches"));
  for (auto& [name, entries] : patches) {
    name = in_.word();
    entries = dictionary();
  }
  close_list(patches.size());
  return patches;
}

}  // namespace skewflow
