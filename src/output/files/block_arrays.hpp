// Writes one array of every block. A patch's rows lie scattered in the file, so the ranks first trade them, until each
// holds one unbroken stretch for each of its patches.
#pragma once

#include <cstdint>
#include <vector>

#include "grid/topology.hpp"
#include "output/files/files.hpp"
#include "output/files/hdf5_file.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

// A patch's values, with all components of an index side by side.
struct HeldValues {
  Box box;
  const void* values;  // of the array's own type
};

// Of the faces or nodes over `held`, those that this patch writes: a layer shared with the next patch is left to it.
Box owned_part(const Box& held, const Box& cells, const Index3& block_cells);

// Collective. `shapes` and `offsets` are those of the blocks' arrays, and `held` has this rank's patches, or a
// part of each.
void write_block_arrays(const File& file, const Topology& topology, const std::vector<ArrayShape>& shapes,
                        const std::vector<std::int64_t>& offsets, const std::vector<HeldValues>& held,
                        const Communicator& ranks);

}  // namespace skewflow
