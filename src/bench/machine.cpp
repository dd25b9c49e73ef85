// The device's name and its memory bandwidth.
#include <fmt/format.h>

#include <fstream>

#include "bench/measurements.hpp"
#include "bench/stopwatch.hpp"
#include "flow/solver.hpp"
#include "kernels/loop.hpp"

namespace skewflow {
namespace {

constexpr int kTriadRow = 4096;
constexpr int kTriadRows = 8192;  // 268 MB an array: far beyond any cache

}  // namespace

double triad_bytes_per_second(const Communicator& ranks) {
  constexpr int kCount = kTriadRow * kTriadRows;
  const Scalars a = new_array<Real>("triad a", kCount);
  const Scalars b = new_array<Real>("triad b", kCount);
  const Scalars c = new_array<Real>("triad c", kCount);
  Kokkos::deep_copy(b, 1.0);
  Kokkos::deep_copy(c, 2.0);
  const Extents range{{0, {kTriadRow, kTriadRows, 1}, {1, kTriadRow, kCount}, {0, 0, 0}}};
  const auto triad = KOKKOS_LAMBDA(const Cell& at) { a(at.slot) = b(at.slot) + 3 * c(at.slot); };
  const double seconds = best_seconds(8, [&] {
    for_each_cell({"triad", 24}, range, triad);
    Kokkos::fence();
    ranks.max(0.0);
  });
  return 24.0 * kCount * ranks.size() / seconds;
}

std::string device_name() {
  if (const std::optional<Gpu> gpu = own_gpu()) return gpu->name;
  std::string line;
  for (std::ifstream cpus("/proc/cpuinfo"); std::getline(cpus, line);) {
    if (line.rfind("model name", 0) == 0) return line.substr(line.find(':') + 2);
  }
  return "CPU";
}

std::string kokkos_version() {
  return fmt::format("{}.{}.{}", KOKKOS_VERSION / 10000, KOKKOS_VERSION / 100 % 100, KOKKOS_VERSION % 100);
}

}  // namespace skewflow
