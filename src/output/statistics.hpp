// Means, Reynolds stresses, turbulent heat fluxes and the budget of turbulent energy, as fields and as profiles.
#pragma once

#include <filesystem>

#include "output/run_view.hpp"

namespace skewflow {

// Collective. Writes nothing before the averaging window has opened.
void write_statistics(const std::filesystem::path& folder, const RunView& run);

}  // namespace skewflow
