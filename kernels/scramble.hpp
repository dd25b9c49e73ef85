// Checksums and seeded noise are built on this, so it must never change.
#pragma once

#include <cstdint>

#include "kernels/portable.hpp"

namespace skewflow {

// The output function of SplitMix64 (Steele, Lea and Flood, 2014). It is a bijection, so no change of one value can
// go unnoticed.
SKEWFLOW_HOST_AND_DEVICE inline std::uint64_t scramble(std::uint64_t bits, std::uint64_t position) {
  bits += (position + 1) * 0x9e3779b97f4a7c15U;
  bits = (bits ^ (bits >> 30U)) * 0xbf58476d1ce4e5b9U;
  bits = (bits ^ (bits >> 27U)) * 0x94d049bb133111ebU;
  return bits ^ (bits >> 31U);
}

// Uniform in [0, 1).
inline double unit_random(std::uint64_t bits) { return static_cast<double>(bits >> 11U) * 0x1p-53; }

}  // namespace skewflow
