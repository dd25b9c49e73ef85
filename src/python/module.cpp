// skewflow._core: the public API for Python. python/skewflow/simulation.py gives it the form that users see.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/filesystem.h>
#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <unistd.h>

#include <stdexcept>
#include <string_view>
#include <utility>

#include "base/errors.hpp"
#include "flow/solver.hpp"
#include "skewflow/skewflow.hpp"

namespace nb = nanobind;

namespace skewflow {
namespace {

#if defined(KOKKOS_ENABLE_CUDA)
constexpr int kDeviceType = nb::device::cuda::value;
#elif defined(KOKKOS_ENABLE_HIP)
constexpr int kDeviceType = nb::device::rocm::value;
#else
constexpr int kDeviceType = nb::device::cpu::value;
#endif

using FlatArray = nb::ndarray<nb::numpy, double, nb::ndim<1>>;
using GivenArray = nb::ndarray<const double, nb::c_contig, nb::device::cpu>;
using DeviceArray = nb::ndarray<nb::array_api, double>;

// Guards each call. Kokkos starts with the first, and serves only the thread and the process that started it. It ends
// after Python has, when no array is freed any more.
class InKokkos {
 public:
  InKokkos() {
    if (scope_ == nullptr) start();
    if (getpid() != process_) {
      throw std::runtime_error(
          "a forked process cannot use the solver that its parent has started; give multiprocessing the start method "
          "'spawn'");
    }
    if (!is_own_thread_)
      throw std::runtime_error("only the thread that made the first Simulation can use the solver; use processes");
  }

 private:
  static void start() {
    std::string name = "skewflow";
    std::array<char*, 2> arguments{name.data(), nullptr};
    int count = 1;
    scope_ = new DeviceScope(count, arguments.data());
    process_ = getpid();
    is_own_thread_ = true;
    Py_AtExit([] {
      if (is_own_thread_ && getpid() == process_) delete scope_;
    });
  }

  static inline const DeviceScope* scope_ = nullptr;
  static inline pid_t process_ = 0;
  static inline thread_local bool is_own_thread_ = false;
};

// A message may quote a path that is not UTF-8.
void raise_as(const char* type, std::string_view message) {
  const nb::object text =
      nb::steal(PyUnicode_DecodeUTF8(message.data(), static_cast<Py_ssize_t>(message.size()), "backslashreplace"));
  PyErr_SetObject(nb::module_::import_("skewflow.errors").attr(type).ptr(), text.ptr());
}

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_as("InputError", error.what());
  } catch (const DivergenceError& error) {
    raise_as("DivergenceError", error.what());
  }
}

// A Python object that keeps `value` alive.
template <class Value>
nb::capsule owner_of(Value value) {
  return nb::capsule(new Value(std::move(value)), [](void* held) noexcept { delete static_cast<Value*>(held); });
}

FlatArray to_numpy(std::vector<double> values) {
  double* data = values.data();  // a move keeps the memory
  const std::size_t size = values.size();
  return FlatArray(data, {size}, owner_of(std::move(values)));
}

std::vector<FlatArray> local_field(Simulation& simulation, const std::string& name) {
  std::vector<FlatArray> arrays;
  for (std::vector<double>& values : simulation.local_field(name)) arrays.push_back(to_numpy(std::move(values)));
  return arrays;
}

// Indexed [k, j, i], or [j, i].
std::vector<DeviceArray> device_field(Simulation& simulation, const std::string& name) {
  const FieldCopy copy = simulation.device_field(name);
  const nb::capsule owner = owner_of(copy.memory);
  const int device = own_gpu().value_or(Gpu{}).index;
  std::vector<DeviceArray> arrays;
  for (const FieldView& view : copy.patches) {
    std::vector<std::size_t> shape;
    std::vector<std::int64_t> strides;
    for (int axis = simulation.dimensions() - 1; axis >= 0; --axis) {
      shape.push_back(view.extent(axis));
      strides.push_back(static_cast<std::int64_t>(view.stride(axis)));
    }
    arrays.emplace_back(const_cast<double*>(view.data()), shape.size(), shape.data(), owner, strides.data(),
                        nb::dtype<double>(), kDeviceType, device);
  }
  return arrays;
}

void set_fields(Simulation& simulation, const std::map<std::string, std::vector<GivenArray>>& given) {
  std::map<std::string, HostValues> values;
  for (const auto& [name, arrays] : given) {
    HostValues& own = values[name];
    for (const GivenArray& array : arrays) own.emplace_back(array.data(), array.data() + array.size());
  }
  const nb::gil_scoped_release others_may_run;
  simulation.set_fields(values);
}

void bind_values(nb::module_& module) {
  nb::class_<PatchInfo>(module, "PatchInfo")
      .def_ro("block", &PatchInfo::block)
      .def_ro("first", &PatchInfo::first)
      .def_ro("cells", &PatchInfo::cells);
  nb::class_<BoundaryTotals>(module, "BoundaryTotals")
      .def_ro("area", &BoundaryTotals::area)
      .def_ro("force", &BoundaryTotals::force)
      .def_ro("moment", &BoundaryTotals::moment)
      .def_ro("flow_rate", &BoundaryTotals::flow_rate)
      .def_ro("heat_flow", &BoundaryTotals::heat_flow);
}

void bind_simulation(nb::module_& module) {
  using Settings = const std::vector<std::string>&;
  const nb::call_guard<InKokkos> guarded;
  const nb::call_guard<InKokkos, nb::gil_scoped_release> slow;
  nb::class_<Simulation>(module, "Simulation")
      .def(nb::init<const std::filesystem::path&, Settings, std::optional<int>>(), nb::arg(), nb::arg(),
           nb::arg().none(), slow)
      .def_static("from_text", &Simulation::from_text, nb::arg(), nb::arg(), nb::arg().none(), slow)
      .def("finished", &Simulation::finished, guarded)
      .def("gave_up", &Simulation::gave_up, guarded)
      .def("step", &Simulation::step_towards, slow)
      .def("steps", &Simulation::steps, guarded)
      .def("time", &Simulation::time, guarded)
      .def("kinetic_energy", &Simulation::kinetic_energy, guarded)
      .def("residual", &Simulation::residual, guarded)
      .def("warnings", &Simulation::warnings, guarded)
      .def("dimensions", &Simulation::dimensions, guarded)
      .def("blocks", &Simulation::blocks, guarded)
      .def("patches", &Simulation::patches, guarded)
      .def(
          "field",
          [](Simulation& self, const std::string& name, int block) { return to_numpy(self.field(name, block)); },
          guarded)
      .def("local_field", &local_field, guarded)
      .def("device_field", &device_field, guarded)
      .def("loads", &Simulation::loads, slow)
      .def("probes", &Simulation::probes, slow)
      .def("constants", &Simulation::constants, guarded)
      .def("set_constants", &Simulation::set_constants, slow)
      .def("set_fields", &set_fields, guarded);
}

}  // namespace
}  // namespace skewflow

NB_MODULE(_core, module) {       // NOLINT(performance-unnecessary-value-param): nanobind's signature
  nb::set_leak_warnings(false);  // a script may well end with a simulation alive
  nb::register_exception_translator(skewflow::translate_error);
  skewflow::bind_values(module);
  skewflow::bind_simulation(module);
}
