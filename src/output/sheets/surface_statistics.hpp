// Mean loads and y+ on the faces of output.surfaces, as a table and for ParaView.
#pragma once

#include <filesystem>

#include "output/run_view.hpp"

namespace skewflow {

// Collective. Writes nothing before the averaging window has opened.
void write_surface_statistics(const std::filesystem::path& folder, const RunView& run);

}  // namespace skewflow
