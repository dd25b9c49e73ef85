// Plain values from all ranks.
#pragma once

#include <cstring>
#include <type_traits>
#include <vector>

#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. The values of rank 0, then those of rank 1, and so on.
template <class Value>
std::vector<Value> gather_values(const std::vector<Value>& mine, const Communicator& ranks) {
  static_assert(std::is_trivially_copyable_v<Value>);
  const char* start = reinterpret_cast<const char*>(mine.data());
  std::vector<Value> all;
  for (const Bytes& bytes : ranks.all_gather(Bytes(start, start + mine.size() * sizeof(Value)))) {
    if (bytes.empty()) continue;
    const std::size_t first = all.size();
    all.resize(first + bytes.size() / sizeof(Value));
    std::memcpy(&all[first], bytes.data(), bytes.size());
  }
  return all;
}

}  // namespace skewflow
