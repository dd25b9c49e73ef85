// Starting Kokkos, and saying what it runs on.
#include <fmt/format.h>

#include <Kokkos_Core.hpp>
#include <algorithm>
#include <cstdlib>
#include <string>
#include <thread>

#include "flow/solver.hpp"
#include "kernels/real.hpp"

namespace skewflow {
namespace {

void set_default(const char* variable, const std::string& value) { setenv(variable, value.c_str(), 0); }

// Since version 3.7 Kokkos spreads a node's ranks over its GPUs by itself; before, it needs their number.
void count_devices_for_old_kokkos() {
#if KOKKOS_VERSION < 30700 && (defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP))
  int devices = 0;
#ifdef KOKKOS_ENABLE_CUDA
  if (cudaGetDeviceCount(&devices) != cudaSuccess) return;
#else
  if (hipGetDeviceCount(&devices) != hipSuccess) return;
#endif
  set_default("KOKKOS_NUM_DEVICES", std::to_string(devices));
#endif
}

// Unbound ranks would each take all cores of their node.
void share_cores_among_ranks(int argc, char** argv) {
  const char* local_ranks = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const bool chosen =
      std::getenv("OMP_NUM_THREADS") != nullptr || std::any_of(argv, argv + argc, [](const std::string& flag) {
        return flag.rfind("--kokkos", 0) == 0 && flag.find("threads") != std::string::npos;
      });
  if (local_ranks == nullptr || chosen) return;
  long threads = std::thread::hardware_concurrency() / std::max(std::strtol(local_ranks, nullptr, 10), 1L);
#ifdef KOKKOS_ENABLE_OPENMP
  threads = std::min<long>(threads, omp_get_max_threads());
#endif
  set_default("KOKKOS_NUM_THREADS", std::to_string(std::max(threads, 1L)));
}

}  // namespace

DeviceScope::DeviceScope(int& argc, char** argv) {
  set_default("OMP_PROC_BIND", "false");  // what OpenMP has assumed already; Kokkos would warn on every run
  count_devices_for_old_kokkos();
  share_cores_among_ranks(argc, argv);
  Kokkos::initialize(argc, argv);
}

DeviceScope::~DeviceScope() { Kokkos::finalize(); }

std::string backend_name() { return Kokkos::DefaultExecutionSpace::name(); }

std::optional<Gpu> own_gpu() {
#if defined(KOKKOS_ENABLE_CUDA)
  const int index = Kokkos::DefaultExecutionSpace().cuda_device();
  cudaDeviceProp device{};
  if (cudaGetDeviceProperties(&device, index) != cudaSuccess) return std::nullopt;
  const std::string part(device.uuid.bytes, sizeof device.uuid.bytes);  // tells the parts of a divided GPU apart
#elif defined(KOKKOS_ENABLE_HIP)
  int index = 0;
  hipDeviceProp_t device{};
  if (hipGetDevice(&index) != hipSuccess || hipGetDeviceProperties(&device, index) != hipSuccess) return std::nullopt;
  const std::string part;
#endif
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
  return Gpu{device.name, index,
             fmt::format("{}:{}:{}:{}", device.pciDomainID, device.pciBusID, device.pciDeviceID,
                         std::hash<std::string>()(part)),
             static_cast<double>(device.totalGlobalMem)};
#else
  return std::nullopt;
#endif
}

std::string precision_name() { return kIsSingle ? "single" : "double"; }

int thread_count() { return Kokkos::DefaultHostExecutionSpace().concurrency(); }

}  // namespace skewflow
