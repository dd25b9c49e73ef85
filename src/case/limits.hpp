// Bounds on a case file, far above real use, so that no input can exhaust time or memory.
#pragma once

#include <cstddef>

namespace skewflow::limits {

constexpr std::size_t kFileBytes = 1 << 20;  // also bounds the text that aliases expand to
constexpr std::size_t kNesting = 32;
constexpr std::size_t kValues = 200'000;  // with aliases expanded
constexpr std::size_t kFormulaBytes = 16'000;
constexpr std::size_t kConstants = 1000;  // and as many definitions
constexpr std::size_t kTableBytes = 1 << 24;
constexpr std::size_t kTableRows = 100'000;
constexpr std::size_t kNameBytes = 200;  // leaves room for an ending within a file system's 255
constexpr int kPoints = 1'000'000;       // of all samples, and of all probes
constexpr int kCellsAlong = 1'000'000'000;
constexpr double kCells = 1e18;  // counts must fit in 64 bits

}  // namespace skewflow::limits
