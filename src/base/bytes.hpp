// Amounts of memory, as messages give them.
#pragma once

#include <fmt/format.h>

#include <string>

namespace skewflow {

// "1.5 GB"
inline std::string describe_bytes(double bytes) {
  const char* unit = "bytes";
  for (const char* larger : {"kB", "MB", "GB", "TB", "PB"}) {
    if (bytes < 999.5) break;
    bytes /= 1000;
    unit = larger;
  }
  return fmt::format("{:.3g} {}", bytes, unit);
}

}  // namespace skewflow
