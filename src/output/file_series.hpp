// The HDF5 files of one time series, NAME/step_*.h5, and their index NAME.xdmf. For the root rank.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "flow/results.hpp"
#include "output/files/xdmf.hpp"

namespace skewflow {

class FileSeries {
 public:
  // Takes over the files in `folder` up to `step` and removes the later ones. Warns of damaged ones. Keeps a reference
  // to `topology`.
  FileSeries(std::filesystem::path folder, std::string name, const Topology& topology, std::int64_t step,
             std::vector<Warning>& warnings);

  std::int64_t last_step() const { return last_step_; }  // -1 if there is none
  // Lists the file of this step, which is complete.
  void add(std::int64_t step);
  void write_index();
  // The same once the series has grown by a fixed share, so that the cost of a step's output does not grow with it.
  void write_index_if_due();

 private:
  std::filesystem::path folder_;
  std::string name_;
  const Topology& topology_;
  std::int64_t last_step_ = -1;
  std::string grids_;  // the XDMF elements so far
  std::size_t bytes_in_index_ = 0;
};

}  // namespace skewflow
