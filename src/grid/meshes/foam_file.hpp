// One of OpenFOAM's files: a header, and then lists as text or binary.
#pragma once

#include <map>
#include <vector>

#include "base/types.hpp"
#include "grid/meshes/cursor.hpp"

namespace skewflow {

// The first word of each entry's value.
using FoamDictionary = std::map<std::string, std::string>;

// A face with another number of nodes than four keeps its first, and has -1 for the rest.
using FoamFace = std::array<int, 4>;

class FoamFile {
 public:
  FoamFile(std::string_view bytes, const std::string& name);

  std::vector<Vec3> points();
  std::vector<FoamFace> faces(std::size_t point_count);
  std::vector<int> labels(std::size_t most);  // at most so many, and each below that
  std::vector<std::pair<std::string, FoamDictionary>> patches();

 private:
  FoamDictionary dictionary();
  std::size_t open_list(std::size_t text_bytes, std::size_t binary_bytes, const char* items);
  void close_list(std::size_t count);
  int label(std::size_t bound);
  FoamFace face(std::size_t nodes, std::size_t point_count);

  Cursor in_;
  bool is_binary_ = false;
  bool is_compact_ = false;
  int label_bytes_ = 4;
  int scalar_bytes_ = 8;
};

}  // namespace skewflow
