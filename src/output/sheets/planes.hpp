// The time series of one entry of output.planes. Every call is collective.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <vector>

#include "output/file_series.hpp"
#include "output/run_view.hpp"
#include "output/sheets/sheet.hpp"

namespace skewflow {

class PlaneSeries {
 public:
  // Takes over the files in the result folder up to the solver's step and removes the later ones. Keeps references.
  PlaneSeries(const std::filesystem::path& results, const RunView& run, const Plane& plane, const Sheet& sheet,
              std::vector<Warning>& warnings);

  const Plane& plane() const { return plane_; }
  // Adds the present state, unless it is there already.
  void write();
  void complete_index();

 private:
  std::vector<SheetArray> gather_cells() const;
  std::vector<SheetArray> gather_faces() const;

  std::filesystem::path folder_;
  RunView run_;
  const Plane& plane_;
  const Sheet& sheet_;
  std::vector<PatchCell> cells_;  // this rank's; at a boundary, those inside and then their ghosts
  Regrouping gather_;
  std::optional<FileSeries> series_;  // on the root
};

// For the root, before a restart changes anything. Throws InputError if the series so far is of another plane.
void require_same_plane(const std::filesystem::path& results, const Plane& plane, const Sheet& sheet);

}  // namespace skewflow
