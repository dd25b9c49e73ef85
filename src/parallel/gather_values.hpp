// Plain values between the ranks.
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

// Collective. List r goes to rank r. Returns what has come: from rank 0, then from rank 1, and so on.
template <class Value>
std::vector<Value> exchange_values(std::vector<std::vector<Value>> outgoing, const Communicator& ranks) {
  static_assert(std::is_trivially_copyable_v<Value>);
  if (ranks.size() == 1) return std::move(outgoing[0]);
  std::vector<Bytes> packed;
  for (std::vector<Value>& list : outgoing) {
    const char* start = reinterpret_cast<const char*>(list.data());
    packed.emplace_back(start, start + list.size() * sizeof(Value));
    list = std::vector<Value>();
  }
  packed = ranks.all_to_all(packed);
  std::vector<Value> all;
  for (const Bytes& bytes : packed) {
    const std::size_t before = all.size();
    all.resize(before + bytes.size() / sizeof(Value));
    std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char*>(all.data() + before));
  }
  return all;
}

}  // namespace skewflow
