// An HDF5 file with one group per block, written by all ranks together.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "flow/results.hpp"
#include "grid/grid.hpp"
#include "output/files/block_arrays.hpp"
#include "output/files/checksum.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

inline constexpr int kFileFormat = 1;

// "/block_1" for block 0.
std::string block_group(int block);

// A cell array with one or three components. `fetch` is collective, and is called for one component at a time.
struct CellArray {
  std::string name;
  int components = 1;
  std::function<HostField(int component)> fetch;
  std::function<HostField(int component, const Slab&)> fetch_slab = {};  // if that is no dearer
  bool is_single = false;                                                // in the file
};

// Every call is collective, and a failure is a WriteError on all ranks. Disk space is reserved before HDF5 needs it,
// as the library does not recover from a full disk. The file gets its name only in finish().
class BlockFile {
 public:
  BlockFile(std::filesystem::path path, const std::string& content, const Grid& grid, const Communicator& ranks);
  // For blocks that are not the grid's.
  BlockFile(std::filesystem::path path, const std::string& content, const Topology& topology,
            const Communicator& ranks);

  void set_time(std::int64_t step, double time);
  // Lets the root set a few attributes.
  void annotate(const std::function<void(Hdf5File&)>& set);
  void write_nodes();                                                 // of the grid
  void write_nodes(const std::vector<std::vector<Vec3>>& of_blocks);  // where one rank writes the file
  void write_cells(const CellArray& array);
  // These two store checksums too.
  void write_state(const StateField& field, const HostField& values);
  void write_numbers(const std::string& group, const NamedReals& numbers);

  // Keeps the file that had the name as `previous`, if that is given.
  void finish(const std::filesystem::path& previous = {});

 private:
  // Removes the unfinished file.
  struct Draft {
    std::filesystem::path path;
    bool owned = false;
    ~Draft();
  };

  void reserve(std::int64_t more_bytes);
  // The array has `extra` layers beyond the cells.
  std::vector<ArrayShape> shapes(const Index3& extra, int components, bool is_single = false) const;
  // Returns where each block's values start. There is a checksum for each block, or none.
  std::vector<std::int64_t> create(const std::string& name, const std::vector<ArrayShape>& shapes,
                                   const std::vector<std::uint64_t>& checksums = {});
  int slab_count() const;

  std::filesystem::path path_;
  const Topology& topology_;
  const Grid* grid_ = nullptr;
  Communicator ranks_;
  std::int64_t reserved_ = 0;
  Draft draft_;
  std::unique_ptr<Hdf5File> file_;  // the root alone lays the file out
  std::optional<File> values_;      // and all ranks write the arrays' values
};

}  // namespace skewflow
