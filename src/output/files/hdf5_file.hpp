// The little of HDF5 that skewflow uses: groups, attributes and arrays of reals over index boxes.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "base/types.hpp"

namespace skewflow {

// Stored as (k, j, i, component), without k in 2D and without the last for a scalar.
struct ArrayShape {
  int dimensions = 3;
  Index3 sizes{};
  int components = 1;
  bool is_single = false;  // 32-bit values

  std::int64_t value_bytes() const { return is_single ? sizeof(float) : sizeof(double); }
  Box box() const { return {{}, sizes}; }
  std::int64_t count() const { return box().count() * components; }
  std::vector<std::int64_t> extents() const;
};

// Objects are named by their path in the file. A file being written throws WriteError, one being read InputError.
class Hdf5File {
 public:
  // Creates the file. HDF5 sets its own records aside in stretches of this size, so that arrays follow each other.
  Hdf5File(std::filesystem::path path, std::int64_t metadata_stretch);
  // Opens the file to read.
  explicit Hdf5File(std::filesystem::path path);
  Hdf5File(const Hdf5File&) = delete;
  Hdf5File& operator=(const Hdf5File&) = delete;
  ~Hdf5File();

  void create_group(const std::string& group);
  // Returns where its values begin in the file. They are left to the caller to write.
  std::int64_t create_array(const std::string& array, const ArrayShape& shape);
  void set_integer(const std::string& object, const std::string& name, std::int64_t value);
  void set_reals(const std::string& object, const std::string& name, const std::vector<double>& values);
  void set_text(const std::string& object, const std::string& name, const std::string& value);
  void close();

  std::vector<std::string> members(const std::string& group) const;
  std::vector<std::string> attributes(const std::string& object) const;
  ArrayShape shape(const std::string& array, int dimensions) const;
  std::vector<double> read(const std::string& array, const ArrayShape& shape, const Box& part) const;
  std::int64_t integer(const std::string& object, const std::string& name) const;
  std::vector<double> reals(const std::string& object, const std::string& name) const;
  std::string text(const std::string& object, const std::string& name) const;

 private:
  class Handle;
  std::int64_t checked(std::int64_t result) const;
  Handle access() const;
  Handle selection(const ArrayShape& shape, const Box& whole, const Box& part) const;
  Handle attribute(const std::string& object, const std::string& name) const;
  void set(const std::string& object, const std::string& name, std::int64_t type, std::size_t count, const void* data);

  std::filesystem::path path_;
  bool writing_ = false;
  std::int64_t id_ = -1;
};

}  // namespace skewflow
