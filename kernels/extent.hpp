// Where a patch's cells lie in the flat arrays that hold all patches of a rank.
#pragma once

#include <initializer_list>
#include <memory>
#include <utility>
#include <vector>

namespace skewflow {

// NOLINTBEGIN(modernize-avoid-c-arrays): device code cannot call std::array's members
struct Extent {
  int origin = 0;  // slot of the first cell
  int size[3] = {1, 1, 1};
  int stride[3] = {1, 0, 0};
  int line[3] = {0, 0, 0};  // place of the first cell in arrays that hold one value per grid plane
  // The cells along a side may have ghosts that copy them: all at one offset, or else at the slots in a list.
  int ghost_offset[6] = {};                      // 0 if there is none
  int ghost_list[6] = {-1, -1, -1, -1, -1, -1};  // where it starts in Extents::ghost_slots()

  int count() const { return size[0] * size[1] * size[2]; }
};
// NOLINTEND(modernize-avoid-c-arrays)

// The boxes that one launch runs over. They never change, so that copies can share one table on the device.
class Extents {
 public:
  Extents() = default;
  Extents(std::initializer_list<Extent> boxes) : boxes_(boxes) {}
  explicit Extents(std::vector<Extent> boxes, std::vector<int> ghost_slots = {})
      : boxes_(std::move(boxes)), ghost_slots_(std::move(ghost_slots)) {}

  const Extent& operator[](std::size_t n) const { return boxes_[n]; }
  const std::vector<Extent>& boxes() const { return boxes_; }
  const std::vector<int>& ghost_slots() const { return ghost_slots_; }  // -1 for a cell without a ghost
  bool empty() const { return boxes_.empty(); }

  std::shared_ptr<void>& device_table() const { return *device_table_; }  // made by the first launch

 private:
  std::vector<Extent> boxes_;
  std::vector<int> ghost_slots_;
  std::shared_ptr<std::shared_ptr<void>> device_table_ = std::make_shared<std::shared_ptr<void>>();
};

// The slots from 0 to `count` as rows, for kernels that treat all of them alike.
inline Extents all_slots(int count) {
  constexpr int kRow = 256;
  const int rest = count % kRow;
  std::vector<Extent> boxes;
  if (count >= kRow) boxes.push_back({0, {kRow, count / kRow, 1}, {1, kRow, 0}});
  if (rest > 0) boxes.push_back({count - rest, {rest, 1, 1}});
  return Extents(std::move(boxes));
}

}  // namespace skewflow
