#include "grid/meshes/cell_mesh.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/errors.hpp"

namespace skewflow {

void ForeignCells::add(const std::string& shape, const Vec3& place) {
  if (counts_.empty()) first_ = place;
  auto entry = std::find_if(counts_.begin(), counts_.end(), [&](const auto& known) { return known.first == shape; });
  if (entry == counts_.end()) entry = counts_.emplace(entry, shape, 0);
  ++entry->second;
}

void ForeignCells::refuse(const std::string& name, const std::string& advice) const {
  if (counts_.empty()) return;
  std::string list;
  for (const auto& [shape, count] : counts_) list += fmt::format("{}{} {}", list.empty() ? "" : ", ", count, shape);
  throw InputError(
      fmt::format("{}: only hexahedra, or quadrilaterals in 2D, can be cells, but the mesh has {}. The "
                  "first is at {}. {}",
                  name, list, point_text(first_, 3), advice));
}

}  // namespace skewflow
