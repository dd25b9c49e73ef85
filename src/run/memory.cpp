#include "run/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <optional>
#include <sstream>

#include "base/bytes.hpp"
#include "base/errors.hpp"
#include "flow/solver.hpp"
#include "run/gpus.hpp"

namespace skewflow {
namespace {

namespace fs = std::filesystem;

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// The number after `key` in a file of "key number" lines; without a key, the file's first number.
std::optional<double> number_in(const fs::path& file, const std::string& key = "") {
  std::ifstream stream(file);
  for (std::string line; std::getline(stream, line);) {
    if (line.compare(0, key.size(), key) != 0) continue;
    std::istringstream rest(line.substr(key.size()));
    rest.imbue(std::locale::classic());
    if (double value = 0; rest >> value) return value;
  }
  return std::nullopt;
}

double machine_memory() {
  if (const auto kilobytes = number_in("/proc/meminfo", "MemAvailable:")) return 1024 * *kilobytes;
  return static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
}

// The least room in this process's control group and those above it. File cache counts as room.
double control_group_memory() {
  double room = kUnlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool version_2 = line.rfind("0::", 0) == 0;
    if (!version_2 && line.find(":memory:") == std::string::npos) continue;
    const fs::path mount = version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    for (fs::path group = fs::path(line.substr(line.find(':', line.find(':') + 1) + 1)).relative_path();;
         group = group.parent_path()) {
      const auto limit = number_in(mount / group / (version_2 ? "memory.max" : "memory.limit_in_bytes"));
      const auto used = number_in(mount / group / "memory.stat", version_2 ? "anon " : "total_rss ");
      room = std::min(room, limit.value_or(kUnlimited) - used.value_or(0));
      if (group.empty()) break;
    }
  }
  return room;
}

double process_memory(int resource, const std::string& used_key) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return kUnlimited;
  return static_cast<double>(limit.rlim_cur) - 1024 * number_in("/proc/self/status", used_key).value_or(0);
}

void require_host_memory(double bytes, const std::string& what, const Communicator& ranks) {
  const double per_rank = bytes / ranks.size();
  const double per_node = ranks.sum_on_node(per_rank);
  const auto check = [&](double needed, const char* sharers, double room, const char* source) {
    if (needed <= room) return;
    const std::string share = needed < 0.999 * bytes ? fmt::format(" ({} {})", describe_bytes(needed), sharers) : "";
    throw InputError(fmt::format("{} needs {} of memory{}, but {} {}; use fewer cells, or more ranks on more nodes",
                                 what, describe_bytes(bytes), share, source, describe_bytes(std::max(room, 0.0))));
  };
  ranks.together([&] {
    check(per_node, "on this node", machine_memory(), "this machine has");
    check(per_node, "on this node", control_group_memory(), "the limit of this job or container leaves");
    check(per_rank, "a rank", process_memory(RLIMIT_AS, "VmSize:"), "ulimit -v leaves");
    check(per_rank, "a rank", process_memory(RLIMIT_DATA, "VmData:"), "ulimit -d leaves");
  });
}

void require_gpu_memory(double bytes, const Gpu& gpu, const std::string& what, const Communicator& ranks) {
  const double needed = bytes / ranks.size() * find_gpu_use(ranks).sharers;
  ranks.together([&] {
    if (needed <= gpu.bytes) return;
    const std::string share = needed < 0.999 * bytes ? fmt::format(" ({} on one GPU)", describe_bytes(needed)) : "";
    throw InputError(fmt::format("{} needs {} of memory{}, but the GPU {} has {}; use fewer cells, or more GPUs", what,
                                 describe_bytes(bytes), share, gpu.name, describe_bytes(gpu.bytes)));
  });
}

}  // namespace

double require_memory_for_run(const Case& setup, const GridSize& size, const Communicator& ranks, std::string what) {
  if (what.empty()) what = fmt::format("{}: a run on {:.0f} cells", setup.grid.place, size.cells);
  const double bytes = memory_needed(setup, size.dimensions, size.cells);
  if (const std::optional<Gpu> gpu = own_gpu()) {
    require_gpu_memory(bytes, *gpu, what, ranks);
    require_host_memory(host_memory_beside_gpu(size.dimensions, size.cells), what + ", beside the GPUs,", ranks);
  } else {
    require_host_memory(bytes, what, ranks);
  }
  return bytes;
}

}  // namespace skewflow
