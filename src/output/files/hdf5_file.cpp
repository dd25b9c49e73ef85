#include "output/files/hdf5_file.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <type_traits>
#include <utility>

#include "base/errors.hpp"

namespace skewflow {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>, "HDF5 1.10 or later is needed");

void start_hdf5() {
  // After a close that failed, the library's exit handler would crash and spoil the exit status.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

std::string innermost_error() {
  std::string cause = "HDF5 gives no cause";
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc != nullptr) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &cause);
  return cause;
}

template <class Info>
herr_t collect_name(hid_t /*location*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

std::vector<hsize_t> stored_order(const ArrayShape& shape, const Index3& index, int component) {
  std::vector<hsize_t> stored(index.rend() - shape.dimensions, index.rend());
  if (shape.components > 1) stored.push_back(component);
  return stored;
}

}  // namespace

std::vector<std::int64_t> ArrayShape::extents() const {
  const std::vector<hsize_t> stored = stored_order(*this, sizes, components);
  return {stored.begin(), stored.end()};
}

class Hdf5File::Handle {
 public:
  explicit Handle(hid_t id) : id_(id) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, -1)) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

std::int64_t Hdf5File::checked(std::int64_t result) const {
  if (result >= 0) return result;
  if (writing_) throw WriteError(fmt::format("cannot write {}: {}", path_.string(), innermost_error()));
  throw InputError(fmt::format("{} is damaged or no HDF5 file ({})", path_.string(), innermost_error()));
}

// Files are written under another name and then renamed, so they need no locks, which many Lustre mounts lack.
Hdf5File::Handle Hdf5File::access() const {
  start_hdf5();
  Handle list(checked(H5Pcreate(H5P_FILE_ACCESS)));
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  checked(H5Pset_file_locking(list, false, true));
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  return list;
}

Hdf5File::Hdf5File(std::filesystem::path path, std::int64_t metadata_stretch) : path_(std::move(path)), writing_(true) {
  const Handle list = access();
  checked(H5Pset_libver_bounds(list, H5F_LIBVER_V18, H5F_LIBVER_V18));  // the oldest with checksums on its metadata
  checked(H5Pset_meta_block_size(list, metadata_stretch));
  const Handle creation(checked(H5Pcreate(H5P_FILE_CREATE)));
  checked(H5Pset_obj_track_times(creation, false));  // Equal results give equal files.
  id_ = checked(H5Fcreate(path_.c_str(), H5F_ACC_TRUNC, creation, list));
}

Hdf5File::Hdf5File(std::filesystem::path path) : path_(std::move(path)) {
  id_ = checked(H5Fopen(path_.c_str(), H5F_ACC_RDONLY, access()));
}

Hdf5File::~Hdf5File() {
  if (id_ >= 0) H5Fclose(id_);
}

void Hdf5File::close() { checked(H5Fclose(std::exchange(id_, -1))); }

void Hdf5File::create_group(const std::string& group) {
  const Handle creation(checked(H5Pcreate(H5P_GROUP_CREATE)));
  checked(H5Pset_obj_track_times(creation, false));
  const Handle created(checked(H5Gcreate2(id_, group.c_str(), H5P_DEFAULT, creation, H5P_DEFAULT)));
}

Hdf5File::Handle Hdf5File::selection(const ArrayShape& shape, const Box& whole, const Box& part) const {
  const std::vector<hsize_t> extents = stored_order(shape, whole.sizes(), shape.components);
  Handle space(checked(H5Screate_simple(static_cast<int>(extents.size()), extents.data(), nullptr)));
  const Index3 start{part.lo[0] - whole.lo[0], part.lo[1] - whole.lo[1], part.lo[2] - whole.lo[2]};
  checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, stored_order(shape, start, 0).data(), nullptr,
                              stored_order(shape, part.sizes(), shape.components).data(), nullptr));
  return space;
}

std::int64_t Hdf5File::create_array(const std::string& array, const ArrayShape& shape) {
  const Handle creation(checked(H5Pcreate(H5P_DATASET_CREATE)));
  checked(H5Pset_obj_track_times(creation, false));
  checked(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER));
  checked(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY));
  const Handle space = selection(shape, shape.box(), shape.box());
  const hid_t type = shape.is_single ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  const Handle created(checked(H5Dcreate2(id_, array.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT)));
  return checked(static_cast<std::int64_t>(H5Dget_offset(created)));
}

void Hdf5File::set(const std::string& object, const std::string& name, hid_t type, std::size_t count,
                   const void* data) {
  const hsize_t extent = count;
  const Handle space(checked(count == 1 ? H5Screate(H5S_SCALAR) : H5Screate_simple(1, &extent, nullptr)));
  const Handle owner(checked(H5Oopen(id_, object.c_str(), H5P_DEFAULT)));
  const Handle created(checked(H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT)));
  checked(H5Awrite(created, type, data));
}

void Hdf5File::set_integer(const std::string& object, const std::string& name, std::int64_t value) {
  set(object, name, H5T_NATIVE_INT64, 1, &value);
}

void Hdf5File::set_reals(const std::string& object, const std::string& name, const std::vector<double>& values) {
  set(object, name, H5T_NATIVE_DOUBLE, values.size(), values.data());
}

void Hdf5File::set_text(const std::string& object, const std::string& name, const std::string& value) {
  const Handle type(checked(H5Tcopy(H5T_C_S1)));
  checked(H5Tset_size(type, value.size() + 1));
  set(object, name, type, 1, value.c_str());
}

std::vector<std::string> Hdf5File::members(const std::string& group) const {
  std::vector<std::string> names;
  checked(H5Literate_by_name(id_, group.c_str(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name<H5L_info_t>,
                             &names, H5P_DEFAULT));
  std::sort(names.begin(), names.end());
  return names;
}

std::vector<std::string> Hdf5File::attributes(const std::string& object) const {
  std::vector<std::string> names;
  checked(H5Aiterate_by_name(id_, object.c_str(), H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect_name<H5A_info_t>,
                             &names, H5P_DEFAULT));
  return names;
}

ArrayShape Hdf5File::shape(const std::string& array, int dimensions) const {
  const Handle dataset(checked(H5Dopen2(id_, array.c_str(), H5P_DEFAULT)));
  const Handle space(checked(H5Dget_space(dataset)));
  std::array<hsize_t, H5S_MAX_RANK> extents{};
  const auto rank = checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
  if (rank != dimensions && rank != dimensions + 1) {
    throw InputError(fmt::format("{} is damaged ({} has {} dimensions)", path_.string(), array, rank));
  }
  ArrayShape shape{dimensions, {1, 1, 1}, rank > dimensions ? static_cast<int>(extents[dimensions]) : 1};
  for (int axis = 0; axis < dimensions; ++axis) shape.sizes[axis] = static_cast<int>(extents[dimensions - 1 - axis]);
  shape.is_single = H5Tget_size(Handle(checked(H5Dget_type(dataset)))) == sizeof(float);
  return shape;
}

std::vector<double> Hdf5File::read(const std::string& array, const ArrayShape& shape, const Box& part) const {
  const Handle dataset(checked(H5Dopen2(id_, array.c_str(), H5P_DEFAULT)));
  std::vector<double> values(part.count() * shape.components);
  checked(H5Dread(dataset, H5T_NATIVE_DOUBLE, selection(shape, part, part), selection(shape, shape.box(), part),
                  H5P_DEFAULT, values.data()));
  return values;
}

Hdf5File::Handle Hdf5File::attribute(const std::string& object, const std::string& name) const {
  return Handle(checked(H5Aopen_by_name(id_, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT)));
}

std::int64_t Hdf5File::integer(const std::string& object, const std::string& name) const {
  const Handle stored = attribute(object, name);
  std::int64_t value = 0;
  if (H5Sget_simple_extent_npoints(Handle(checked(H5Aget_space(stored)))) != 1) checked(-1);
  checked(H5Aread(stored, H5T_NATIVE_INT64, &value));
  return value;
}

std::vector<double> Hdf5File::reals(const std::string& object, const std::string& name) const {
  const Handle stored = attribute(object, name);
  std::vector<double> values(checked(H5Sget_simple_extent_npoints(Handle(checked(H5Aget_space(stored))))));
  checked(H5Aread(stored, H5T_NATIVE_DOUBLE, values.data()));
  return values;
}

std::string Hdf5File::text(const std::string& object, const std::string& name) const {
  const Handle stored = attribute(object, name);
  const Handle type(checked(H5Aget_type(stored)));
  if (H5Tget_class(type) != H5T_STRING || H5Tis_variable_str(type) != 0) return "";
  std::vector<char> characters(H5Aget_storage_size(stored) + 1);
  checked(H5Aread(stored, type, characters.data()));
  return characters.data();
}

}  // namespace skewflow
