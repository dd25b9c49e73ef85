// XDMF 2, the index through which ParaView reads the HDF5 files.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "grid/topology.hpp"

namespace skewflow {

// The cell arrays of one HDF5 file. File names are relative to the XDMF file.
struct XdmfDataset {
  struct Array {
    std::string name;
    int components = 1;
    bool is_single = false;
  };

  std::string nodes_file;
  std::string arrays_file;
  std::vector<Array> arrays;
  std::optional<double> time;
};

// The element for one dataset: a structured grid, or with several blocks a collection of them.
std::string xdmf_grid(const Topology& topology, const XdmfDataset& dataset);
// The element that holds the grids of several times.
std::string xdmf_series(const std::string& grids);
std::string xdmf_document(const std::string& element);

}  // namespace skewflow
