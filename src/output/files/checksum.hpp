// The checksums of a checkpoint: sums of one term per value, so any split among ranks gives the same result.
// They are part of the stored format and must never change.
#pragma once

#include <cstdint>
#include <cstring>
#include <map>
#include <string>
#include <vector>

#include "base/types.hpp"
#include "kernels/scramble.hpp"

namespace skewflow {

using NamedReals = std::map<std::string, std::vector<double>>;

inline std::uint64_t bits_of(double value) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// The share of `part` in the checksum of a scalar array over `whole`. The values cover `held`.
inline std::uint64_t checksum(const Box& whole, const Box& part, const Box& held, const double* values) {
  std::uint64_t sum = 0;
  for_each_index(part, [&](const Index3& p) { sum += scramble(bits_of(values[held.offset(p)]), whole.offset(p)); });
  return sum;
}

inline std::uint64_t checksum(const NamedReals& numbers) {
  std::uint64_t sum = 0;
  std::uint64_t position = 0;
  for (const auto& [name, values] : numbers) {
    for (const char letter : name) sum += scramble(static_cast<unsigned char>(letter), position++);
    for (const double value : values) sum += scramble(bits_of(value), position++);
  }
  return sum;
}

}  // namespace skewflow
