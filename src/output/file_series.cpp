#include "output/file_series.hpp"

#include <algorithm>
#include <utility>
#include <vector>

#include "base/errors.hpp"
#include "output/files/block_file.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

constexpr std::size_t kListedPerUnlisted = 200;

}  // namespace

FileSeries::FileSeries(std::filesystem::path folder, std::string name, const Topology& topology, std::int64_t step,
                       std::vector<Warning>& warnings)
    : folder_(std::move(folder)), name_(std::move(name)), topology_(topology) {
  const std::vector<std::int64_t> found = series_steps(folder_, name_);
  const auto later = std::upper_bound(found.begin(), found.end(), step);
  for (auto earlier = found.begin(); earlier != later; ++earlier) {
    try {
      add(*earlier);
    } catch (const InputError& damaged) {
      warnings.push_back({damaged.what(), damaged.what() + ("; it is left out of " + index_file(name_))});
    }
  }
  write_index();
  std::for_each(later, found.end(), [&](std::int64_t gone) { remove_file(folder_ / step_file(name_, gone)); });
}

// The index is made from what a file holds, as the case may have changed since it was written.
void FileSeries::add(std::int64_t step) {
  const Hdf5File file(folder_ / step_file(name_, step));
  XdmfDataset dataset{nodes_file(name_), step_file(name_, step), {}, file.reals("/", "time").at(0)};
  for (const std::string& array : file.members(block_group(0))) {
    const ArrayShape shape = file.shape(block_group(0) + "/" + array, topology_.dimensions);
    dataset.arrays.push_back({array, shape.components, shape.is_single});
  }
  grids_ += xdmf_grid(topology_, dataset);
  last_step_ = step;
}

void FileSeries::write_index() {
  if (grids_.empty()) return remove_file(folder_ / index_file(name_));
  if (bytes_in_index_ < grids_.size()) write_text(folder_ / index_file(name_), xdmf_document(xdmf_series(grids_)));
  bytes_in_index_ = grids_.size();
}

void FileSeries::write_index_if_due() {
  if ((grids_.size() - bytes_in_index_) * kListedPerUnlisted >= bytes_in_index_) write_index();
}

}  // namespace skewflow
