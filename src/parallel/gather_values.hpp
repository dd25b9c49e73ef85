// Plain values from all ranks.
#pragma once

#include <algorithm>
#include <type_traits>

#include "parallel/communicator.hpp"

namespace skewflow {

// Collective. The values of rank 0, then those of rank 1, and so on.
template <class Value>
std::vector<Value> gather_values(const std::vector<Value>& mine, const Communicator& ranks) {
  static_assert(std::is_trivially_copyable_v<Value>);
  const char* start = reinterpret_cast<const char*>(mine.data());
  const Bytes bytes = ranks.all_gather(Bytes(start, start + mine.size() * sizeof(Value)));
  std::vector<Value> all(bytes.size() / sizeof(Value));
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(all.data()));
  return all;
}

}  // namespace skewflow
