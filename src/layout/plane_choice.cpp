// Which grid planes a coarser level drops.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "layout/coarsening.hpp"

namespace skewflow {
namespace {

// A face's weakness is the log of the strongest coupling in another direction over its own.
constexpr double kMeanWeakness = 0.8;   // tolerated on average over a plane
constexpr double kWorstWeakness = 1.7;  // and anywhere on it
constexpr double kLeastShrinkage = 0.85;
constexpr double kToleranceStep = 0.35;
constexpr int kToleranceSteps = 100;

// All grid planes of all blocks. Planes that continue each other across a join form a sheet and share their fate.
class Sheets {
 public:
  explicit Sheets(const Topology& topology) {
    for (const Index3& cells : topology.blocks) {
      for (int axis = 0; axis < 3; ++axis) {
        first_.push_back(count_);
        count_ += cells[axis] + 1;
      }
    }
    root_.resize(count_);
    std::iota(root_.begin(), root_.end(), 0);
    for (const Join& join : topology.joins) link(join);
    members_.resize(count_);
    for (int plane = 0; plane < count_; ++plane) members_[root_[plane] = find(plane)].push_back(plane);

    fixed_.resize(count_);
    for (const Patch& patch : topology.patches) fix_ends(patch.block, patch.cells, -1);
    for (const Join& join : topology.joins) fix_ends(join.block, join.cells, join.side.axis);
  }

  int count() const { return count_; }
  int plane(int block, int axis, int index) const { return first_[3 * block + axis] + index; }
  int sheet(int plane) const { return root_[plane]; }
  const std::vector<int>& members(int plane) const { return members_[root_[plane]]; }
  bool is_fixed(int plane) const { return fixed_[root_[plane]]; }

 private:
  int find(int plane) {
    while (root_[plane] != plane) plane = root_[plane] = root_[root_[plane]];
    return plane;
  }

  void link(const Join& join) {
    for (int d = 0; d < 3; ++d) {
      if (d == join.side.axis) continue;
      for (int index = join.cells.lo[d]; index <= join.cells.hi[d]; ++index) {
        const int theirs = join.sign[d] * index + join.offset[d] + (join.sign[d] < 0 ? 1 : 0);
        const int sheet = find(plane(join.to_block, join.axis[d], theirs));
        root_[find(plane(join.block, d, index))] = sheet;
      }
    }
  }

  void fix_ends(int block, const Box& box, int spared_axis) {
    for (int axis = 0; axis < 3; ++axis) {
      if (axis == spared_axis) continue;
      fixed_[root_[plane(block, axis, box.lo[axis])]] = true;
      fixed_[root_[plane(block, axis, box.hi[axis])]] = true;
    }
  }

  int count_ = 0;
  std::vector<int> first_;
  std::vector<int> root_;
  std::vector<std::vector<int>> members_;
  std::vector<bool> fixed_;
};

struct SheetCoupling {
  std::vector<double> conductance;  // mean
  std::vector<double> excess;       // of weakness over what is tolerated
};

SheetCoupling measure_coupling(const Layout& layout, const std::vector<double>& face, const Sheets& sheets) {
  const std::size_t count = sheets.count();
  std::vector<double> totals(4 * count);  // sums of faces, conductance and weakness; worst weakness
  layout.for_each_cell([&](int p, const Index3& cell, int slot) {
    const Patch& patch = layout.patches[p];
    Vec3 through{};
    for (int m = 0; m < layout.dimensions(); ++m) {
      const double low = face[layout.at(slot, m)];
      const double high = face[layout.at(slot + layout.cells[p].stride[m], m)];
      through[m] = low > 0 && high > 0 ? 0.5 * (low + high) : low + high;
    }
    for (int m = 0; m < layout.dimensions(); ++m) {
      const double own = face[layout.at(slot, m)];
      if (cell[m] == patch.cells.lo[m] || own <= 0) continue;
      const double rival = std::max(through[(m + 1) % 3], through[(m + 2) % 3]);
      const double weakness = rival > own ? std::log(rival / own) : 0;
      const int sheet = sheets.sheet(sheets.plane(patch.block, m, cell[m]));
      totals[sheet] += 1;
      totals[count + sheet] += own;
      totals[2 * count + sheet] += weakness;
      totals[3 * count + sheet] = std::max(totals[3 * count + sheet], weakness);
    }
  });
  layout.ranks.sum_and_max(totals.data(), 3 * count, count);

  SheetCoupling coupling;
  for (std::size_t sheet = 0; sheet < count; ++sheet) {
    const double faces = std::max(totals[sheet], 1.0);
    coupling.conductance.push_back(totals[count + sheet] / faces);
    coupling.excess.push_back(
        std::max(totals[2 * count + sheet] / faces - kMeanWeakness, totals[3 * count + sheet] - kWorstWeakness));
  }
  return coupling;
}

class PlaneDropper {
 public:
  PlaneDropper(const Sheets& sheets, const SheetCoupling& coupling, double tolerance)
      : sheets_(sheets),
        coupling_(coupling),
        tolerance_(tolerance),
        dropped_(sheets.count()),
        settled_(sheets.count()) {}

  // Drops the non-adjacent planes of one block and direction with the largest total conductance, which pairs the
  // thin cells and leaves the widest single. Returns each cell's parent.
  std::vector<int> drop_along(int first, int cells) {
    std::vector<double> best(cells + 2);
    for (int index = cells - 1; index >= 1; --index) {
      best[index] = std::max(best[index + 1], gain(first + index) + best[index + 2]);
    }
    for (int index = 1; index < cells; ++index) {
      // The margin keeps round-off, which varies with the rank count, from deciding a tie.
      const double taken = gain(first + index);
      if (taken > 0 && taken * (1 + 1e-6) + best[index + 2] >= best[index + 1])
        dropped_[sheets_.sheet(first + index)] = true;
    }
    std::vector<int> parents(cells + 1);
    for (int index = 1; index <= cells; ++index) {
      parents[index] = parents[index - 1] + (dropped_[sheets_.sheet(first + index)] ? 0 : 1);
      settled_[sheets_.sheet(first + index)] = true;
    }
    return parents;
  }

 private:
  double gain(int plane) const {
    const int sheet = sheets_.sheet(plane);
    if (dropped_[sheet]) return coupling_.conductance[sheet];
    if (sheets_.is_fixed(plane) || settled_[sheet] || coupling_.excess[sheet] > tolerance_) return 0;
    for (const int member : sheets_.members(plane)) {
      for (const int beside : {sheets_.sheet(member - 1), sheets_.sheet(member + 1)}) {
        if (dropped_[beside] || beside == sheet) return 0;
      }
    }
    return coupling_.conductance[sheet];
  }

  const Sheets& sheets_;
  const SheetCoupling& coupling_;
  double tolerance_;
  std::vector<bool> dropped_;
  std::vector<bool> settled_;
};

}  // namespace

Parents choose_parents(const Layout& fine, const Conductances& conductances) {
  const Topology& topology = fine.topology;
  const Sheets sheets(topology);
  const SheetCoupling coupling = measure_coupling(fine, conductances.face, sheets);

  // Where too few planes are strong, weaker ones go as well, so that the levels shrink geometrically.
  Parents parents(topology.blocks.size());
  for (int attempt = 0; attempt < kToleranceSteps; ++attempt) {
    PlaneDropper dropper(sheets, coupling, attempt * kToleranceStep);
    double cells = 0;
    for (int block = 0; block < static_cast<int>(parents.size()); ++block) {
      double block_cells = 1;
      for (int axis = 0; axis < 3; ++axis) {
        parents[block][axis] = dropper.drop_along(sheets.plane(block, axis, 0), topology.blocks[block][axis]);
        block_cells *= parents[block][axis].back();
      }
      cells += block_cells;
    }
    if (cells <= kLeastShrinkage * static_cast<double>(topology.cell_count())) break;
  }
  return parents;
}

}  // namespace skewflow
