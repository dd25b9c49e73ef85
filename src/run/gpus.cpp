#include "run/gpus.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <map>

#include "base/bytes.hpp"
#include "case/spelling.hpp"
#include "flow/solver.hpp"

namespace skewflow {
namespace {

std::string gather_text(const std::string& own, const Communicator& ranks) {
  const Bytes all = ranks.all_gather(Bytes(own.begin(), own.end()));
  return {all.begin(), all.end()};
}

}  // namespace

GpuUse find_gpu_use(const Communicator& ranks) {
  const std::optional<Gpu> gpu = own_gpu();
  if (!gpu) return {};
  std::array<char, 256> node{};
  gethostname(node.data(), node.size() - 1);
  GpuUse use;
  use.lines = gather_text(fmt::format("rank {}: GPU {} of {}, {} with {}\n", ranks.rank(), gpu->index, node.data(),
                                      gpu->name, describe_bytes(gpu->bytes)),
                          ranks);
  const std::string own = fmt::format("{} {}", node.data(), gpu->identity);
  std::map<std::string, std::vector<int>> users;
  int rank = 0;
  for (const std::string& identity : split(gather_text((ranks.is_root() ? "" : "\n") + own, ranks), '\n')) {
    std::vector<int>& of_gpu = users[identity];
    of_gpu.push_back(rank++);
    if (of_gpu.size() < 2 || !use.warning.empty()) continue;
    use.warning =
        fmt::format("ranks {} and {} share one GPU, and will wait for each other; start one rank for each GPU",
                    of_gpu[0], of_gpu[1]);
  }
  use.sharers = static_cast<int>(users[own].size());
  return use;
}

}  // namespace skewflow
