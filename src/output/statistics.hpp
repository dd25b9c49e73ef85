// Means, Reynolds stresses and turbulent heat fluxes, as fields and as profiles.
#pragma once

#include <filesystem>

#include "output/simulation.hpp"

namespace skewflow {

// Collective. Writes nothing before the averaging window has opened.
void write_statistics(const std::filesystem::path& folder, const Simulation& simulation);

}  // namespace skewflow
