// A formula of the place, the time and the flow, in every cell.
#pragma once

#include "kernels/formula.hpp"

namespace skewflow::kernels {

enum CellInput { kCellTime = 1, kCellCentre, kCellMagnitudes = kCellCentre + 3, kCellFields = kCellMagnitudes + 2 };

// Each cell takes the time and the fields at its own point of the step: `weights`, or else `weight`, from 0 at the old
// level to 1 at the next. Gives the largest value, the largest of their negatives, and the largest size_or_infinity().
struct CellFormula {
  using Result = Totals<0, 3>;
  static constexpr int kGrown = 0;
  static constexpr int kBatch = 64;
  static constexpr int kPadding = 8;  // whole vectors only, so that a value does not depend on its place in a batch

  Program program;
  Components<double> centres;  // empty if the formula does not read them
  int field_count = 0;
  const Real* old[kFormulaFields] = {};
  const Real* next[kFormulaFields] = {};
  double time = 0;
  double dt = 0;
  double weight = 0;
  Scalars weights;
  Scalars results;
  const Real* own_weights[kFormulaFields] = {};           // of a field that has a point of its own
  double magnitudes[kCellFields - kCellMagnitudes] = {};  // of the fields that a derivative varies

  // The centre and the result of `slot` lie at `place`.
  template <int Width>
  KOKKOS_FORCEINLINE_FUNCTION Result evaluate(int slot, int place, int count) const {
    FormulaRegisters<Width> registers;
    double* const share = registers.of[0];  // the program has its time from kCellTime
    const bool is_local = weights.size() > 0;
    for (int i = 0; i < count; ++i) share[i] = is_local ? weights(slot + i) : weight;
    for (int i = 0; i < count; ++i) registers.of[kCellTime][i] = time + share[i] * dt;
    for (int a = 0; a < 3; ++a) {
      const bool is_read = a < static_cast<int>(centres.extent(1));
      for (int i = 0; i < count; ++i) registers.of[kCellCentre + a][i] = is_read ? centres(place + i, a) : 0;
    }
    for (int n = kCellMagnitudes; n < kCellFields; ++n) {
      for (int i = 0; i < count; ++i) registers.of[n][i] = magnitudes[n - kCellMagnitudes];
    }
    for (int n = 0; n < field_count; ++n) {
      for (int i = 0; i < count; ++i) {
        const double at = own_weights[n] != nullptr ? own_weights[n][slot + i] : share[i];
        registers.of[kCellFields + n][i] = (1 - at) * old[n][slot + i] + at * next[n][slot + i];
      }
    }
    const int padded = Width == 1 ? 1 : (count + kPadding - 1) / kPadding * kPadding;
    for (int i = count; i < padded; ++i) {
      for (int n = 0; n < kCellFields + field_count; ++n) registers.of[n][i] = registers.of[n][0];
    }
    const double* values = registers.run(program, padded);
    Result totals = Result::of_nothing();
    for (int i = 0; i < count; ++i) {
      results(place + i) = static_cast<Real>(values[i]);
      totals = {{math::max(values[i], totals[0]), math::max(-values[i], totals[1]),
                 math::max(size_or_infinity(values[i]), totals[2])}};
    }
    return totals;
  }

  KOKKOS_FORCEINLINE_FUNCTION Result at(const Extent& /*cells*/, const Cell& c) const {
    return evaluate<1>(c.slot, c.slot, 1);
  }

  static int parts(const Extent& cells) { return loop_detail::RowTile::count(cells); }
  Result run(const Extent e, int part) const {
    const loop_detail::RowTile tile(e, part);
    Result totals = Result::of_nothing();
    for (int j = tile.first_row; j < tile.end_row; ++j) {
      for (int start = 0; start < e.size[0]; start += kBatch) {
        const int slot = cell_at(e, start, j, tile.k).slot;
        const Result own = evaluate<kBatch>(slot, slot, std::min(e.size[0] - start, +kBatch));
        for (int n = 0; n < Result::kCount; ++n) Result::merge(n, totals[n], own[n]);
      }
    }
    return totals;
  }
};

inline Pending<CellFormula::Result> evaluate_in_cells(const Extents& cells, const CellFormula& formula) {
  const std::size_t bytes = kRealBytes * (2 * formula.field_count + 2) + 8 * formula.centres.extent(1);
  return loop_detail::sweep_boxes<CellFormula::Result>({"cell formula", bytes}, cells, formula);
}

inline void evaluate_in_listed_cells(const Array<int>& slots, const CellFormula& formula) {
  for_each_item(
      {"listed cell formula", 64}, static_cast<int>(slots.size()),
      KOKKOS_LAMBDA(int n) { formula.evaluate<1>(slots(n), n, 1); });
}

}  // namespace skewflow::kernels
